import { IsOptional, IsString, MaxLength } from 'class-validator';
import { Router } from 'express';
import { handle, Returns, Wrapped } from 'express-dto-binder';
import { Option, optionWrapper } from './option';

class HelloResponse {
  @IsString() result!: string;
}

@Returns(HelloResponse)
class Hello {
  /** A plain `name?: string` would do. The Option shows that a wrapper type binds, and is validated inside. */
  @Wrapped(Option) @IsOptional() @IsString() @MaxLength(50) name!: Option<string>;
}

const greet = handle(Hello, ({ name }) => ({ result: `Hello, ${name.or('World')}!` }), { wrappers: [optionWrapper] });

/** One handler, for the route, the query and a body in any format. */
export const hello = Router().get('/hello', greet).post('/hello', greet).get('/hello/:name', greet);
