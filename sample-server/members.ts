import { Expose, Type } from 'class-transformer';
import { ArrayMaxSize, IsIn, IsInt, IsString, Length, ValidateBy } from 'class-validator';
import { Router } from 'express';
import { binding, From, handle, HttpError, Returns } from 'express-dto-binder';

class Member {
  @IsInt() id = 1;
  @IsString() name = 'Example member';
  @IsString() role = 'member';
}

/** It stands for a stored row. */
class MemberEntity extends Member {
  passwordHash = 'not for clients';
}

@Returns(Member, { exact: true })
class SignUp {
  @IsString({ groups: ['user', 'admin'] }) name!: string;
  @IsIn(['member', 'admin'], { groups: ['admin'] }) role = 'member';
  @Expose({ toPlainOnly: true }) id = 2;
}

@Returns(Member, { exact: true })
class RenameMember {
  @IsInt() id!: number;
  @Length(1, 40, { message: '"$value" is no name of 1 to 40 characters' }) name!: string;
}

class RemoveMember {
  @From('query') @IsInt() id!: number;
}

/** It stands for a look-up in a database. */
const exists = (id: unknown): Promise<boolean> => Promise.resolve(id === 1);

class Recipient {
  @IsInt()
  @ValidateBy({ name: 'exists', validator: { validate: exists, defaultMessage: () => 'No such member' } })
  id!: number;
}

class Invite {
  @ArrayMaxSize(50) @Type(() => Recipient) recipients!: Recipient[];
}

async function rename(request: RenameMember): Promise<Member> {
  if (!(await exists(request.id))) throw new HttpError(404, 'NotFound', 'There is no such member');
  return Object.assign(new MemberEntity(), request);
}

const strict = Router()
  .use(binding({ consumes: ['json'], sources: ['route', 'body'], caseSensitive: true, conflicts: 'reject' }))
  .post(
    '/',
    handle(SignUp, (request) => Object.assign(new MemberEntity(), request), { groups: ['user'] }),
  )
  .put('/:id', handle(RenameMember, rename))
  .post(
    '/remove',
    handle(RemoveMember, () => undefined),
  )
  .post(
    '/invitations',
    handle(Invite, ({ recipients }) => ({ invited: recipients.length })),
  );

/** A router on which a client has one way to send each value. Nothing is kept. */
export const members = Router().use('/members', strict);
