import { IsOptional, IsString, MaxLength } from 'class-validator';
import { Router } from 'express';
import { handle, Returns, Wrapped } from 'express-dto-binder';
import { HelloResponse } from './hello';
import { Option, optionWrapper } from './option';

@Returns(HelloResponse)
class Hello {
  @Wrapped(Option) @IsOptional() @IsString() @MaxLength(50) name!: Option<string>;
}

const greet = handle(Hello, ({ name }) => ({ result: `Hello, ${name.or('World')}!` }), { wrappers: [optionWrapper] });

/** `/hello` again, with an Option in place of `name?`. */
export const helloOption = Router()
  .get('/option/hello', greet)
  .post('/option/hello', greet)
  .get('/option/hello/:name', greet);
