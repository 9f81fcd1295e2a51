// What the pages point at: other pages, headings and source files.
import { existsSync, readdirSync } from 'node:fs'
import t from 'tap'
import { manualPages, pages, root, textOf } from './support.js'

const linksOf = (page) =>
  [...textOf(page).matchAll(/\]\((?!https?:)([^)\s]+)\)/g)].map(
    ([, link]) => new URL(link, new URL(page, root)),
  )

const pathOf = (url) => url.pathname.slice(root.pathname.length)

const anchorsOf = (url) =>
  [...textOf(url).matchAll(/^#+ (.*)/gm)].map(
    ([, title]) =>
      `#${title
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-')}`,
  )

t.test('every link leads to a file and a heading', async (t) => {
  for (const page of pages) {
    const broken = linksOf(page).filter(
      (url) => !existsSync(url) || (url.hash && !anchorsOf(url).includes(url.hash)),
    )
    t.strictSame(broken.map(String), [], page)
  }
})

t.test('the README lists every page', async (t) => {
  const linked = linksOf('README.md').map(pathOf)
  t.strictSame(
    manualPages.filter((page) => !linked.includes(page)),
    [],
  )
})

t.test('the package holds every page, and all that they link to', async (t) => {
  // npm adds the last two by itself.
  const shipped = [...JSON.parse(textOf('package.json')).files, 'README.md', 'LICENSE']
  const isShipped = (path) => shipped.some((entry) => path === entry || path.startsWith(`${entry}/`))
  const needed = new Set([...pages, ...pages.flatMap(linksOf).map(pathOf)])
  t.strictSame(
    [...needed].filter((path) => !isShipped(path)),
    [],
  )
})

t.test('every source path that a page names exists', async (t) => {
  for (const page of pages) {
    const text = textOf(page)
    const paths =
      text.match(/(?<=[`\s])(src|test|bench|scripts|migrations|docs|\.ci)\/[\w./-]*(?<!\.)/g) ?? []
    t.strictSame(
      paths.filter((path) => !existsSync(new URL(path, root))),
      [],
      page,
    )
  }
})

t.test('the architecture page names every file of the optimiser', async (t) => {
  const text = textOf('docs/architecture.md')
  const names = readdirSync(new URL('src/sql/optimize', root))
  t.strictSame(
    names.filter((name) => !text.includes(`src/sql/optimize/${name}`)),
    [],
  )
})
