// Bundles the explorer into dist/explorer, with the licences of the packages that end up in it.
import { readdir, readFile, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { build } from 'esbuild'

const root = join(import.meta.dirname, '..')
const outdir = join(root, 'dist/explorer')

const { metafile } = await build({
  absWorkingDir: root,
  entryPoints: {
    app: 'src/explorer/main.tsx',
    style: 'src/explorer/styles/index.css',
    icon: 'src/explorer/icon.svg',
  },
  outdir,
  loader: { '.svg': 'copy' },
  bundle: true,
  minify: true,
  format: 'esm',
  target: ['chrome123', 'firefox120', 'safari17.5'],
  banner: { js: '/*! Holds third-party code: see licenses.txt beside this file. */' },
  metafile: true,
})

const packages = new Set(
  Object.keys(metafile.inputs).flatMap((input) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(input)?.[0] ?? []),
)
const notices = [...packages].map(async (folder) => {
  const file = (await readdir(join(root, folder))).find((name) => /^licen[cs]e/i.test(name))
  if (!file) throw new Error(`${folder} is bundled, but has no licence file.`)
  return `${folder.split('node_modules/').at(-1)}\n\n${await readFile(join(root, folder, file), 'utf8')}`
})
await writeFile(join(outdir, 'licenses.txt'), (await Promise.all(notices)).join('\n\n'))
