/** A write answers with its WAL position in this header, and a read that sends it back sees that write on any replica. */
export const positionHeader = 'pgwhere-position'
