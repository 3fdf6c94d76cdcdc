import { Type } from 'class-transformer';
import { IsEmail, IsInt, IsString, Min, MinLength } from 'class-validator';
import { Router, type ErrorRequestHandler, type Request } from 'express';
import { bind, dtoOf, HttpError, type FieldError, type FieldIssue } from 'express-dto-binder';

class Address {
  @IsString() street!: string;
  @IsString() city!: string;
}

class SignUp {
  @IsEmail() email!: string;
  @MinLength(8) password!: string;
  @IsInt() @Min(18) age!: number;
  @Type(() => Address) address!: Address;
}

const TEXTS = {
  en: {
    title: 'Sign up',
    welcome: 'Welcome',
    labels: ['E-mail', 'Password', 'Age', 'Street', 'City'],
    missing: 'is required',
    integer: 'must be a whole number',
    isEmail: 'must be an e-mail address',
    minLength: 'must have at least # characters',
    min: 'must be at least #',
    other: 'is not valid',
  },
  de: {
    title: 'Registrieren',
    welcome: 'Willkommen',
    labels: ['E-Mail', 'Passwort', 'Alter', 'Straße', 'Ort'],
    missing: 'ist ein Pflichtfeld',
    integer: 'muss eine ganze Zahl sein',
    isEmail: 'muss eine E-Mail-Adresse sein',
    minLength: 'muss mindestens # Zeichen haben',
    min: 'muss mindestens # sein',
    other: 'ist ungültig',
  },
};

const INPUTS = ['email', 'password', 'age', 'address.street', 'address.city'];

const languageOf = (req: Request): 'en' | 'de' => (req.acceptsLanguages('en', 'de') === 'de' ? 'de' : 'en');

function messages({ missing, expected, errorCode, constraints }: FieldIssue, req: Request): string {
  const texts: Record<string, unknown> = TEXTS[languageOf(req)];
  const text = texts[missing ? 'missing' : (expected ?? errorCode)] ?? texts.other;
  return String(text).replace('#', String(constraints[0]));
}

const escape = (text: string): string => text.replace(/[&<>"']/g, (char) => `&#${char.charCodeAt(0)};`);

function page(req: Request, content: string): string {
  const { title } = TEXTS[languageOf(req)];
  return `<!doctype html>
<html lang="${languageOf(req)}">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>${title}</title>
<style>
  :root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
  body { margin: 0 auto; padding: 1.5rem; max-width: 40rem }
  form p { display: grid; grid-template-columns: 5.5rem minmax(0, 14rem) 1fr; align-items: baseline }
  button { grid-column: 2 }
  input, button { font: inherit; padding: .2rem .5rem; margin-right: .5rem }
  [aria-invalid] { outline: 2px solid light-dark(#b00020, #ff8a80); outline-offset: -1px }
  [aria-invalid] + span { color: light-dark(#b00020, #ff8a80) }
</style>
<h1>${title}</h1>
${content}
</html>`;
}

/** `req.body` has what was typed. A password is never sent back. */
function form(req: Request, errors: readonly FieldError[] = []): string {
  const { title, labels } = TEXTS[languageOf(req)];
  const rows = INPUTS.map((name, index) => {
    const sent = name
      .split('.')
      .reduce((at, key) => (at as Record<string, unknown> | undefined)?.[key], req.body as unknown);
    const typed = [sent].flat().find((value) => typeof value === 'string') ?? '';
    const value = name === 'password' ? 'type="password"' : `value="${escape(typed)}"`;
    const error = errors.find(({ fieldName }) => fieldName === name);
    const ending = error
      ? ` aria-invalid="true" aria-describedby="e${index}"><span id="e${index}">${escape(error.message)}</span>`
      : '>';
    return `<p><label for="${name}">${labels[index]}</label><input id="${name}" name="${name}" ${value}${ending}`;
  });
  return page(req, `<form method="post">\n${rows.join('\n')}\n<p><button>${title}</button>\n</form>`);
}

const showAgain: ErrorRequestHandler = (error, req, res, next) => {
  if (error instanceof HttpError && error.code === 'ValidationFailed') res.status(400).send(form(req, error.errors));
  else next(error);
};

/** A form that keeps what was typed, with a message beside each bad input. Nothing is stored. */
export const signUp = Router()
  .use('/sign-up', (_req, res, next) => (res.vary('Accept-Language'), next()))
  .get('/sign-up', (req, res) => void res.send(form(req)))
  .post('/sign-up', bind(SignUp, { messages }), (req, res) => {
    res.send(page(req, `<p role="status">${TEXTS[languageOf(req)].welcome}, ${escape(dtoOf(req, SignUp).email)}`));
  })
  .use('/sign-up', showAgain);
