// The page calls /api on its own origin, so the API needs no CORS setting.
const target = process.env.PGWHERE_URL ?? 'http://127.0.0.1:3000'

export default {
  server: { proxy: { '/api': { target, rewrite: (path) => path.replace(/^\/api/, '') } } },
  build: { chunkSizeWarningLimit: 3000 },
}
