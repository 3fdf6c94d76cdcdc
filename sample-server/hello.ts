import { IsOptional, IsString, MaxLength } from 'class-validator';
import { Router } from 'express';
import { handle, Returns } from 'express-dto-binder';

export class HelloResponse {
  @IsString() result!: string;
}

@Returns(HelloResponse)
export class Hello {
  @IsOptional() @IsString() @MaxLength(50) name?: string;
}

const greet = handle(Hello, ({ name = 'World' }) => ({ result: `Hello, ${name}!` }));

/** One handler, for the route, the query and a body in any format. */
export const hello = Router().get('/hello', greet).post('/hello', greet).get('/hello/:name', greet);
