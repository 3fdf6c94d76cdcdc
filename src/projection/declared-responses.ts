import type { ReturnsAnnotation } from '../model/annotations';
import type { Model } from '../model/model';
import { allReturnsOf, declaredAt, isSuccess } from '../model/responses';
import type { Class, ValueType } from '../model/shape';

/** One `@Returns`, under the options in force. */
export interface DeclaredResponse {
  readonly status: number | undefined;
  readonly type: ValueType;
  readonly exact: boolean;
  readonly annotation: ReturnsAnnotation;
}

/** `exact` is the option, which holds where the declaration has none. */
export function responseOf(annotation: ReturnsAnnotation, model: Model, exact = false): DeclaredResponse {
  const options = { ...annotation, exact: annotation.exact ?? exact };
  const type = model.responseType(annotation.type, options);
  return { status: annotation.status, type, exact: options.exact, annotation };
}

/** What a DTO is answered with at each status, under one set of options. */
export class DeclaredResponses {
  readonly all: readonly DeclaredResponse[];
  readonly successes: readonly DeclaredResponse[];
  /** The successes that hold unless the handler sets another declared status. */
  readonly usual: readonly DeclaredResponse[];
  private readonly byStatus = new Map<number, readonly DeclaredResponse[]>();

  constructor(dto: Class, model: Model, exact: boolean | undefined) {
    this.all = allReturnsOf(dto).map((annotation) => responseOf(annotation, model, exact));
    this.successes = this.all.filter(isSuccess);
    this.usual = declaredAt(this.all, this.successes[0]?.status ?? 200);
  }

  /** One class, a union, or none. Statuses that share their declarations get the same list. */
  at(status: number): readonly DeclaredResponse[] {
    let union = this.byStatus.get(status);
    if (!union) {
      union = declaredAt(this.all, status);
      this.byStatus.set(status, (union = union[0] === this.usual[0] ? this.usual : union));
    }
    return union;
  }
}
