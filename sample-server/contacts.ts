import { createHash } from 'node:crypto';
import { IsEmail, IsInt, IsString } from 'class-validator';
import { Router } from 'express';
import { handle, HttpError, Returns, type Format } from 'express-dto-binder';
import { png } from './png';

class Contact {
  @IsInt() id!: number;
  @IsString() name!: string;
  @IsEmail() email!: string;
}

@Returns(Contact)
class GetContact {
  @IsInt() id!: number;
}

const CONTACTS: Contact[] = [{ id: 1, name: 'Example Shop, Orders', email: 'orders@shop.example' }];

const escape = (text: string): string => text.replace(/[\\,;]/g, '\\$&').replace(/\r\n?|\n/g, '\\n');

const vCard: Format = {
  name: 'vcard',
  mediaTypes: ['text/vcard'],
  suffixes: ['vcf'],
  canWrite: (type) => type === Contact,
  write: ({ name, email }: Contact) =>
    ['BEGIN:VCARD', 'VERSION:4.0', `FN:${escape(name)}`, `EMAIL:${escape(email)}`, 'END:VCARD', ''].join('\r\n'),
};

/** A mirrored pattern of 5 by 5 squares, made from the email address. */
const avatar: Format = {
  name: 'png',
  mediaTypes: ['image/png'],
  canWrite: (type) => type === Contact,
  write({ email }: Contact) {
    const hash = [...createHash('sha256').update(email).digest()];
    const isSet = (x: number, y: number): boolean => hash[Math.min(x, 4 - x) * 5 + y]! > 127;
    return png(80, (x, y) => (isSet(x >> 4, y >> 4) ? hash.slice(-3) : [255, 255, 255]));
  },
};

function findContact({ id }: GetContact): Contact {
  const contact = CONTACTS.find((candidate) => candidate.id === id);
  if (!contact) throw new HttpError(404, 'NotFound', 'There is no such contact');
  return contact;
}

/** One handler for `/contacts/1`, `/contacts/1.vcf` and `/contacts/1.png`. */
export const contacts = Router().get('/contacts/:id', handle(GetContact, findContact, { formats: [vCard, avatar] }));
