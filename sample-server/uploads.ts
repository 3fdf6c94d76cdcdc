import { createHash } from 'node:crypto';
import type { Readable } from 'node:stream';
import { IsBoolean, IsOptional, IsString, MaxLength } from 'class-validator';
import { Router } from 'express';
import { handle, RequestStream, Upload, type UploadedFile } from 'express-dto-binder';

class ShareFiles {
  @IsString() @MaxLength(80) title!: string;
  @IsBoolean() listed = false;
  @IsOptional() @Upload({ maxSize: '2mb', types: ['image/*'] }) cover?: UploadedFile;
  @Upload({ multiple: true }) files!: UploadedFile[];
}

class PutFile {
  @IsString() @MaxLength(80) name!: string;
  @RequestStream() content!: Readable;
}

const PAGE = `<!doctype html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Share files</title>
<style>
  :root { color-scheme: light dark; font: 15px/1.5 system-ui, sans-serif }
  body { margin: 0 auto; padding: 1.5rem; max-width: 32rem }
  label { display: block; margin: 1rem 0 }
  input:not([type=checkbox]) { display: block; margin-top: .25rem }
  input, button { font: inherit }
</style>
<h1>Share files</h1>
<p>The answer lists what has arrived. Nothing is kept.</p>
<form method="post" enctype="multipart/form-data">
  <label>Title <input name="title" required></label>
  <label>Files <input name="files" type="file" multiple required></label>
  <label>Cover (optional, an image of up to 2 MB) <input name="cover" type="file" accept="image/*"></label>
  <label><input name="listed" type="checkbox"> Listed</label>
  <button>Upload</button>
</form>
</html>
`;

/** Stands in for storing the content: it reads a chunk at a time, and keeps none. */
async function measure(content: AsyncIterable<Buffer>): Promise<{ size: number; sha256: string }> {
  const hash = createHash('sha256');
  let size = 0;
  for await (const chunk of content) {
    hash.update(chunk);
    size += chunk.length;
  }
  return { size, sha256: hash.digest('hex') };
}

const describeFile = async (file: UploadedFile): Promise<object> => ({
  name: file.name,
  type: file.type,
  ...(await measure(file.stream())),
});

/** A form with files, and a raw upload that is never held in memory. */
export const uploads = Router()
  .get('/upload', (_req, res) => void res.type('html').send(PAGE))
  .post(
    '/upload',
    handle(ShareFiles, async (form) => ({ ...form, files: await Promise.all(form.files.map(describeFile)) })),
  )
  .put(
    '/files/:name',
    handle(PutFile, async ({ name, content }) => ({ name, ...(await measure(content)) })),
  );
