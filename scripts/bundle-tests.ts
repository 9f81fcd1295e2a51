// Compiles each test file, with the sources that it imports, to one JavaScript file. Node starts that in a
// third of the time that it takes to pass several hundred modules through a TypeScript loader.
import { readFile } from 'node:fs/promises'
import { dirname, join } from 'node:path'
import { pathToFileURL } from 'node:url'
import { build, type Plugin } from 'esbuild'
import { bundledPackages } from './bundle-packages.js'

/** Modules find fixtures and assets from their own place, which is not the bundle's. */
const originalLocations: Plugin = {
  name: 'original-locations',
  setup({ onLoad }) {
    onLoad({ filter: /\.ts$/ }, async ({ path }) => {
      const location = { url: pathToFileURL(path).href, dirname: dirname(path), filename: path }
      const contents = (await readFile(path, 'utf8')).replace(
        /\bimport\.meta\.(url|dirname|filename)\b/g,
        (_, name: keyof typeof location) => JSON.stringify(location[name]),
      )
      return { contents, loader: 'ts' }
    })
  },
}

/** Writes the bundles to `folder`, and gives a function that tells Node's arguments for running a file. */
export async function bundleTests(files: string[], folder: string): Promise<(file: string) => string[]> {
  await build({
    entryPoints: files,
    outbase: '.',
    outdir: folder,
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    target: `node${process.versions.node}`,
    keepNames: true,
    sourcemap: true,
    sourcesContent: false,
    // Tap names snapshots after the main script, so the test file takes the bundle's place before tap loads.
    banner: { js: `import 'data:text/javascript,process.argv.splice(1, 1)'` },
    plugins: [bundledPackages, originalLocations],
    logLevel: 'error',
  })
  return (file) => [
    '--enable-source-maps',
    join(folder, file.replace(/\.ts$/, '.js')),
    join(process.cwd(), file),
  ]
}
