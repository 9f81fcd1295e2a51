# Written by `npm run openapi`.
openapi: 3.1.0
info:
  title: pgwhere
  version: 1.0.0
  description: |-
    A REST API for any PostgreSQL database that answers JSON criteria: filters over relations, sorting, paging and data-grid protocols.

    `pretty=true` in any URL but an export's indents the JSON. With replicas, a write answers with a `Pgwhere-Position` header, and a read that sends it back sees that write.

    ## Filters

    A condition has a `field`, an `operator` and a `value`, and `and`, `or` and `not` join conditions. A field may follow relations, as `person.email` does. `GET /schema` lists the fields, their operators and the relations. These examples use the demo data.

    ```
    POST /query/pets
    {"filter":{"or":[{"field":"weight_kg","operator":"gt","value":10},{"field":"person.email","operator":"startsWith","value":"a"}]}}
    ```

    The same filter can be written as text, in a body or a URL:

    ```
    GET /query/pets?filter=weight_kg > 10 or person.email startsWith 'a'
    ```

    The aggregate route groups rows, and counts them or adds them up:

    ```
    GET /query/pets/aggregate?groupBy=species&select=count(),sum(weight_kg)
    ```

    Dates take relative times such as `now-30d`, and `within` takes periods such as `lastMonth`.
  license:
    name: MIT
    identifier: MIT
servers:
  - url: http://localhost:3000
security:
  - {}
  - bearer: []
tags:
  - name: Read
  - name: Grids
  - name: Write
  - name: Describe
  - name: Operate
paths:
  /query/{resource}:
    post:
      operationId: query
      tags:
        - Read
      summary: Filter, sort and page rows
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/QueryRequest"
      responses:
        "200":
          description: A page of rows.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/QueryAnswer"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: queryByUrl
      tags:
        - Read
      summary: Filter, sort and page rows, by URL
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: sort
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: limit
          in: query
          description: Rows a page; 50 by default. A whole number.
          schema:
            type: string
            default: ""
        - name: offset
          in: query
          description: Rows to skip. A whole number.
          schema:
            type: string
            default: ""
        - name: page
          in: query
          description: The page number, from 1, instead of `offset`. A whole number.
          schema:
            type: string
            default: ""
        - name: pageSize
          in: query
          description: Rows a page, instead of `limit`. A whole number.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to find the total. One of `exact`, `estimate`, `none`.
          schema:
            type: string
            default: ""
        - name: after
          in: query
          description: The `page.next` of an earlier answer.
          schema:
            type: string
            default: ""
        - name: before
          in: query
          description: The `page.previous` of an earlier answer.
          schema:
            type: string
            default: ""
      responses:
        "200":
          description: A page of rows.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/QueryAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /query/{resource}/count:
    post:
      operationId: count
      tags:
        - Read
      summary: Count matching rows
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/CountRequest"
      responses:
        "200":
          description: The total.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/CountAnswer"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: countByUrl
      tags:
        - Read
      summary: Count matching rows, by URL
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to find the total. One of `exact`, `estimate`, `none`.
          schema:
            type: string
            default: ""
      responses:
        "200":
          description: The total.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/CountAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /query/{resource}/exists:
    post:
      operationId: exists
      tags:
        - Read
      summary: Tell whether any row matches
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ExistsRequest"
      responses:
        "200":
          description: Whether one does.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ExistsAnswer"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: existsByUrl
      tags:
        - Read
      summary: Tell whether any row matches, by URL
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
      responses:
        "200":
          description: Whether one does.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ExistsAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /query/{resource}/distinct:
    post:
      operationId: distinct
      tags:
        - Read
      summary: List a field's values with their counts
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/DistinctRequest"
      responses:
        "200":
          description: A page of values.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/DistinctAnswer"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: distinctByUrl
      tags:
        - Read
      summary: List a field's values with their counts, by URL
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: field
          in: query
          description: The field whose values to list.
          required: true
          schema:
            type: string
            default: ""
        - name: where
          in: query
          description: Narrows the rows of an aggregate `field`. A text such as `a > 1 or b = 2`,
            `field,operator,value`, or a filter in JSON. It may repeat, meaning "and".
          schema:
            type: string
            default: ""
        - name: sort
          in: query
          description: By `value` (the default) or `count`. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: limit
          in: query
          description: Rows a page; 50 by default. A whole number.
          schema:
            type: string
            default: ""
        - name: offset
          in: query
          description: Rows to skip. A whole number.
          schema:
            type: string
            default: ""
        - name: page
          in: query
          description: The page number, from 1, instead of `offset`. A whole number.
          schema:
            type: string
            default: ""
        - name: pageSize
          in: query
          description: Rows a page, instead of `limit`. A whole number.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to find the total. One of `exact`, `estimate`, `none`.
          schema:
            type: string
            default: ""
      responses:
        "200":
          description: A page of values.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/DistinctAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /query/{resource}/aggregate:
    post:
      operationId: aggregate
      tags:
        - Read
      summary: Group rows and aggregate them
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/AggregateRequest"
      responses:
        "200":
          description: A page of groups.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AggregateAnswer"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: aggregateByUrl
      tags:
        - Read
      summary: Group rows and aggregate them, by URL
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: groupBy
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: Aggregates; by default `count()`. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: having
          in: query
          description: A filter on the answer's keys. A text such as `a > 1 or b = 2`, `field,operator,value`, or a
            filter in JSON. It may repeat, meaning "and".
          schema:
            type: string
            default: ""
        - name: sort
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: limit
          in: query
          description: Rows a page; 50 by default. A whole number.
          schema:
            type: string
            default: ""
        - name: offset
          in: query
          description: Rows to skip. A whole number.
          schema:
            type: string
            default: ""
        - name: page
          in: query
          description: The page number, from 1, instead of `offset`. A whole number.
          schema:
            type: string
            default: ""
        - name: pageSize
          in: query
          description: Rows a page, instead of `limit`. A whole number.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to find the total. One of `exact`, `estimate`, `none`.
          schema:
            type: string
            default: ""
        - name: totals
          in: query
          description: Adds the aggregates over all matching rows. `true` or `false`.
          schema:
            type: string
            default: ""
      responses:
        "200":
          description: A page of groups.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AggregateAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /query/{resource}/export:
    post:
      operationId: export
      tags:
        - Read
      summary: Stream every matching row as CSV or NDJSON
      description: An export that fails midway breaks the connection.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ExportRequest"
      responses:
        "200":
          description: The rows.
          content:
            text/csv:
              schema:
                type: string
            application/x-ndjson:
              schema:
                type: string
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: exportByUrl
      tags:
        - Read
      summary: Stream every matching row as CSV or NDJSON, by URL
      description: An export that fails midway breaks the connection.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: sort
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: format
          in: query
          description: "`csv` by default. One of `csv`, `ndjson`."
          schema:
            type: string
            default: ""
        - name: escapeFormulas
          in: query
          description: False leaves text that a spreadsheet would run as it is. `true` or `false`.
          schema:
            type: string
            default: ""
      responses:
        "200":
          description: The rows.
          content:
            text/csv:
              schema:
                type: string
            application/x-ndjson:
              schema:
                type: string
        default:
          $ref: "#/components/responses/Problem"
  /query/{resource}/explain:
    post:
      operationId: explain
      tags:
        - Read
      summary: Show a query's SQL, its plan and missing indexes
      description: With authentication it is off unless the `explain` setting allows it.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/QueryRequest"
      responses:
        "200":
          description: The query is planned but not run.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ExplainAnswer"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: explainByUrl
      tags:
        - Read
      summary: Show a query's SQL, its plan and missing indexes, by URL
      description: With authentication it is off unless the `explain` setting allows it.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: sort
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: limit
          in: query
          description: Rows a page; 50 by default. A whole number.
          schema:
            type: string
            default: ""
        - name: offset
          in: query
          description: Rows to skip. A whole number.
          schema:
            type: string
            default: ""
        - name: page
          in: query
          description: The page number, from 1, instead of `offset`. A whole number.
          schema:
            type: string
            default: ""
        - name: pageSize
          in: query
          description: Rows a page, instead of `limit`. A whole number.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to find the total. One of `exact`, `estimate`, `none`.
          schema:
            type: string
            default: ""
        - name: after
          in: query
          description: The `page.next` of an earlier answer.
          schema:
            type: string
            default: ""
        - name: before
          in: query
          description: The `page.previous` of an earlier answer.
          schema:
            type: string
            default: ""
      responses:
        "200":
          description: The query is planned but not run.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ExplainAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /query:
    post:
      operationId: readBatch
      tags:
        - Read
      summary: Run several reads on one snapshot
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/ReadBatchRequest"
      responses:
        "200":
          description: Each query's answer, as its own route gives it.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ReadBatchAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /rows/{resource}/{key}:
    get:
      operationId: row
      tags:
        - Read
      summary: Read one row by its key
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: key
          in: path
          required: true
          description: A composite key has one path segment for each column.
          schema:
            type: string
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: If-None-Match
          in: header
          description: The ETag of a copy that the caller holds.
          schema:
            type: string
            default: ""
        - name: If-Match
          in: header
          description: The ETag that the row must still have, or `*` for any; else, and if blank, the answer is 412.
          schema:
            type: string
            default: "*"
      responses:
        "200":
          description: The row.
          headers:
            ETag:
              description: Covers the row's visible own columns.
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/RowAnswer"
        "304":
          description: The row is unchanged. Never for a request that reaches other rows.
        default:
          $ref: "#/components/responses/Problem"
    patch:
      operationId: patch
      tags:
        - Write
      summary: Change some fields of one row
      description: As `application/merge-patch+json`, an object is merged into a JSON column (RFC 7396) and does not
        replace it.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: key
          in: path
          required: true
          description: A composite key has one path segment for each column.
          schema:
            type: string
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: maxRows
          in: query
          description: Rolls back a write that inserts, updates and deletes more rows. A whole number.
          schema:
            type: string
            default: ""
        - name: dryRun
          in: query
          description: Reports what the write would do, and rolls it back. `true` or `false`.
          schema:
            type: string
            default: ""
        - name: If-Match
          in: header
          description: The ETag that the row must still have, or `*` for any; else, and if blank, the answer is 412.
          schema:
            type: string
            default: "*"
        - name: If-None-Match
          in: header
          description: An ETag that the row must not have. With `*`, a row that exists gives 412.
          schema:
            type: string
            default: ""
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/RowData"
          application/merge-patch+json:
            schema:
              $ref: "#/components/schemas/RowData"
      responses:
        "200":
          description: The row as it now is.
          headers:
            ETag:
              description: The row's new tag.
              schema:
                type: string
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/PatchAnswer"
        default:
          $ref: "#/components/responses/Problem"
    delete:
      operationId: deleteRow
      tags:
        - Write
      summary: Delete one row
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: key
          in: path
          required: true
          description: A composite key has one path segment for each column.
          schema:
            type: string
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: dryRun
          in: query
          description: Reports what the write would do, and rolls it back. `true` or `false`.
          schema:
            type: string
            default: ""
        - name: If-Match
          in: header
          description: The ETag that the row must still have, or `*` for any; else, and if blank, the answer is 412.
          schema:
            type: string
            default: "*"
        - name: If-None-Match
          in: header
          description: An ETag that the row must not have. With `*`, a row that exists gives 412.
          schema:
            type: string
            default: ""
      responses:
        "204":
          description: The row is deleted.
        default:
          $ref: "#/components/responses/Problem"
  /query/{resource}/ag-grid:
    post:
      operationId: agGrid
      tags:
        - Grids
      summary: Answer AG Grid
      description: Takes the grid's own request, with its meaning of operators, nulls and order, and ignores keys
        that it does not know. In a URL or a form, a list or an object is JSON or bracketed keys such as
        `sort[0][field]`.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to count the rows; `exact` by default. One of `exact`, `estimate`, `none`.
          schema:
            type: string
            default: ""
        - name: explain
          in: query
          description: Answers as `/query/{resource}/explain` does, under the same setting, in place of the grid's
            response. `true` or `false`.
          schema:
            type: string
            default: ""
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/AgGridRequest"
      responses:
        "200":
          description: The grid's own response.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AgGridAnswer"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: agGridByUrl
      tags:
        - Grids
      summary: Answer AG Grid, by URL
      description: Takes the grid's own request, with its meaning of operators, nulls and order, and ignores keys
        that it does not know. In a URL or a form, a list or an object is JSON or bracketed keys such as
        `sort[0][field]`.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: startRow
          in: query
          description: A whole number.
          schema:
            type: string
            default: ""
        - name: endRow
          in: query
          description: Not included. Without it, every row. A whole number.
          schema:
            type: string
            default: ""
        - name: sortModel
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: filterModel
          in: query
          description: Column filters by column, or an advanced filter. An object in JSON.
          schema:
            type: string
            default: ""
        - name: rowGroupCols
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: groupKeys
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: valueCols
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: pivotMode
          in: query
          description: Refused when true. `true` or `false`.
          schema:
            type: string
            default: ""
        - name: needsGrandTotal
          in: query
          description: "`true` or `false`."
          schema:
            type: string
            default: ""
        - name: caseSensitive
          in: query
          description: As the filter parameter of that name, for every column. `true` or `false`.
          schema:
            type: string
            default: ""
        - name: inRangeInclusive
          in: query
          description: As the filter parameter of that name, for every column. `true` or `false`.
          schema:
            type: string
            default: ""
        - name: firstDayOfWeek
          in: query
          description: For relative dates, from 1 (Monday, the default) to 7. A whole number.
          schema:
            type: string
            default: ""
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to count the rows; `exact` by default. One of `exact`, `estimate`, `none`.
          schema:
            type: string
            default: ""
        - name: explain
          in: query
          description: Answers as `/query/{resource}/explain` does, under the same setting, in place of the grid's
            response. `true` or `false`.
          schema:
            type: string
            default: ""
      responses:
        "200":
          description: The grid's own response.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/AgGridAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /query/{resource}/mui:
    post:
      operationId: mui
      tags:
        - Grids
      summary: Answer MUI X Data Grid
      description: Takes the grid's own request, with its meaning of operators, nulls and order, and ignores keys
        that it does not know. In a URL or a form, a list or an object is JSON or bracketed keys such as
        `sort[0][field]`.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to count the rows; `exact` by default. One of `exact`, `estimate`, `none`.
          schema:
            type: string
            default: ""
        - name: explain
          in: query
          description: Answers as `/query/{resource}/explain` does, under the same setting, in place of the grid's
            response. `true` or `false`.
          schema:
            type: string
            default: ""
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/MuiRequest"
      responses:
        "200":
          description: The grid's own response.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MuiAnswer"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: muiByUrl
      tags:
        - Grids
      summary: Answer MUI X Data Grid, by URL
      description: Takes the grid's own request, with its meaning of operators, nulls and order, and ignores keys
        that it does not know. In a URL or a form, a list or an object is JSON or bracketed keys such as
        `sort[0][field]`.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: start
          in: query
          description: A whole number.
          schema:
            type: string
            default: ""
        - name: end
          in: query
          description: Included. Without it or `paginationModel`, every row. A whole number.
          schema:
            type: string
            default: ""
        - name: paginationModel
          in: query
          description: An object in JSON.
          schema:
            type: string
            default: ""
        - name: sortModel
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: filterModel
          in: query
          description: An object in JSON.
          schema:
            type: string
            default: ""
        - name: groupKeys
          in: query
          description: Must be empty. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: groupFields
          in: query
          description: Must be empty. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: aggregationModel
          in: query
          description: Must be empty. An object in JSON.
          schema:
            type: string
            default: ""
        - name: pivotModel
          in: query
          description: Must be empty. An object in JSON.
          schema:
            type: string
            default: ""
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to count the rows; `exact` by default. One of `exact`, `estimate`, `none`.
          schema:
            type: string
            default: ""
        - name: explain
          in: query
          description: Answers as `/query/{resource}/explain` does, under the same setting, in place of the grid's
            response. `true` or `false`.
          schema:
            type: string
            default: ""
      responses:
        "200":
          description: The grid's own response.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MuiAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /query/{resource}/tanstack:
    post:
      operationId: tanstack
      tags:
        - Grids
      summary: Answer TanStack Table
      description: Takes the grid's own request, with its meaning of operators, nulls and order, and ignores keys
        that it does not know. In a URL or a form, a list or an object is JSON or bracketed keys such as
        `sort[0][field]`.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to count the rows; `exact` by default. One of `exact`, `estimate`, `none`.
          schema:
            type: string
            default: ""
        - name: explain
          in: query
          description: Answers as `/query/{resource}/explain` does, under the same setting, in place of the grid's
            response. `true` or `false`.
          schema:
            type: string
            default: ""
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/TanstackRequest"
      responses:
        "200":
          description: The grid's own response.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MuiAnswer"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: tanstackByUrl
      tags:
        - Grids
      summary: Answer TanStack Table, by URL
      description: Takes the grid's own request, with its meaning of operators, nulls and order, and ignores keys
        that it does not know. In a URL or a form, a list or an object is JSON or bracketed keys such as
        `sort[0][field]`.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: pagination
          in: query
          description: Without a page size, every row. An object in JSON.
          schema:
            type: string
            default: ""
        - name: sorting
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: columnFilters
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: globalFilter
          in: query
          schema:
            type: string
            default: ""
        - name: filterFns
          in: query
          description: The `filterFn` of columns, by id, where it is not the type's usual one. An object in JSON.
          schema:
            type: string
            default: ""
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to count the rows; `exact` by default. One of `exact`, `estimate`, `none`.
          schema:
            type: string
            default: ""
        - name: explain
          in: query
          description: Answers as `/query/{resource}/explain` does, under the same setting, in place of the grid's
            response. `true` or `false`.
          schema:
            type: string
            default: ""
      responses:
        "200":
          description: The grid's own response.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/MuiAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /query/{resource}/datatables:
    post:
      operationId: datatables
      tags:
        - Grids
      summary: Answer DataTables
      description: Takes the grid's own request, with its meaning of operators, nulls and order, and ignores keys
        that it does not know. In a URL or a form, a list or an object is JSON or bracketed keys such as
        `sort[0][field]`.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to count the rows; `exact` by default. One of `exact`, `estimate`.
          schema:
            type: string
            default: ""
        - name: explain
          in: query
          description: Answers as `/query/{resource}/explain` does, under the same setting, in place of the grid's
            response. `true` or `false`.
          schema:
            type: string
            default: ""
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/DatatablesRequest"
      responses:
        "200":
          description: The grid's own response.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/DatatablesAnswer"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: datatablesByUrl
      tags:
        - Grids
      summary: Answer DataTables, by URL
      description: Takes the grid's own request, with its meaning of operators, nulls and order, and ignores keys
        that it does not know. In a URL or a form, a list or an object is JSON or bracketed keys such as
        `sort[0][field]`.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: draw
          in: query
          description: A whole number.
          schema:
            type: string
            default: ""
        - name: start
          in: query
          description: A whole number.
          schema:
            type: string
            default: ""
        - name: length
          in: query
          description: Without it, or with -1, every row. A whole number.
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: An object in JSON.
          schema:
            type: string
            default: ""
        - name: order
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: columns
          in: query
          description: A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: searchPanes
          in: query
          description: Refused when a pane has a choice.
          schema:
            type: string
            default: ""
        - name: searchBuilder
          in: query
          description: The SearchBuilder extension's criteria.
          schema:
            type: string
            default: ""
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to count the rows; `exact` by default. One of `exact`, `estimate`.
          schema:
            type: string
            default: ""
        - name: explain
          in: query
          description: Answers as `/query/{resource}/explain` does, under the same setting, in place of the grid's
            response. `true` or `false`.
          schema:
            type: string
            default: ""
      responses:
        "200":
          description: The grid's own response.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/DatatablesAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /query/{resource}/tabulator:
    post:
      operationId: tabulator
      tags:
        - Grids
      summary: Answer Tabulator
      description: Takes the grid's own request, with its meaning of operators, nulls and order, and ignores keys
        that it does not know. In a URL or a form, a list or an object is JSON or bracketed keys such as
        `sort[0][field]`.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: filter
          in: query
          description: A text such as `a > 1 or b = 2`, `field,operator,value`, or a filter in JSON. It may repeat,
            meaning "and".
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to count the rows; `exact` by default. One of `exact`, `estimate`.
          schema:
            type: string
            default: ""
        - name: explain
          in: query
          description: Answers as `/query/{resource}/explain` does, under the same setting, in place of the grid's
            response. `true` or `false`.
          schema:
            type: string
            default: ""
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/TabulatorRequest"
      responses:
        "200":
          description: The grid's own response.
          content:
            application/json:
              schema:
                anyOf:
                  - type: object
                    properties:
                      data:
                        type: array
                        items:
                          $ref: "#/components/schemas/Row"
                      last_page:
                        type: integer
                        minimum: 0
                      last_row:
                        type: integer
                        minimum: 0
                      rowCountIsExact:
                        description: "With `count=estimate`: whether every count here is exact."
                        type: boolean
                    required:
                      - data
                      - last_page
                      - last_row
                  - type: array
                    items:
                      $ref: "#/components/schemas/Row"
        default:
          $ref: "#/components/responses/Problem"
    get:
      operationId: tabulatorByUrl
      tags:
        - Grids
      summary: Answer Tabulator, by URL
      description: Takes the grid's own request, with its meaning of operators, nulls and order, and ignores keys
        that it does not know. In a URL or a form, a list or an object is JSON or bracketed keys such as
        `sort[0][field]`.
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: page
          in: query
          description: From 1. Without `page` and `size`, the answer is a bare list of every row. A whole number.
          schema:
            type: string
            default: ""
        - name: size
          in: query
          description: 50 by default; true for every row.
          schema:
            type: string
            default: ""
        - name: sort
          in: query
          description: The last entry is the main key. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: filter
          in: query
          description: '`{field, type, value}` items; a nested list means "or". A comma-separated list, or one in JSON.'
          schema:
            type: string
            default: ""
        - name: search
          in: query
          description: Every word must occur, ignoring case, in one of the search fields.
          schema:
            type: string
            default: ""
        - name: searchFields
          in: query
          description: By default the resource's own text columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: args
          in: query
          description: The arguments of a stored function, by name. An object in JSON.
          schema:
            type: string
            default: ""
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: count
          in: query
          description: How to count the rows; `exact` by default. One of `exact`, `estimate`.
          schema:
            type: string
            default: ""
        - name: explain
          in: query
          description: Answers as `/query/{resource}/explain` does, under the same setting, in place of the grid's
            response. `true` or `false`.
          schema:
            type: string
            default: ""
      responses:
        "200":
          description: The grid's own response.
          content:
            application/json:
              schema:
                anyOf:
                  - type: object
                    properties:
                      data:
                        type: array
                        items:
                          $ref: "#/components/schemas/Row"
                      last_page:
                        type: integer
                        minimum: 0
                      last_row:
                        type: integer
                        minimum: 0
                      rowCountIsExact:
                        description: "With `count=estimate`: whether every count here is exact."
                        type: boolean
                    required:
                      - data
                      - last_page
                      - last_row
                  - type: array
                    items:
                      $ref: "#/components/schemas/Row"
        default:
          $ref: "#/components/responses/Problem"
  /rows/{resource}:
    post:
      operationId: insert
      tags:
        - Write
      summary: Insert a row or a list of rows
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: select
          in: query
          description: By default all own columns. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: include
          in: query
          description: Related rows to nest in each row. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
        - name: timeZone
          in: query
          description: An IANA name, for times without an offset and for date functions.
          schema:
            type: string
            default: ""
        - name: maxRows
          in: query
          description: Rolls back a write that inserts, updates and deletes more rows. A whole number.
          schema:
            type: string
            default: ""
        - name: dryRun
          in: query
          description: Reports what the write would do, and rolls it back. `true` or `false`.
          schema:
            type: string
            default: ""
      requestBody:
        content:
          application/json:
            schema:
              anyOf:
                - $ref: "#/components/schemas/RowData"
                - type: array
                  items:
                    $ref: "#/components/schemas/RowData"
      responses:
        "201":
          description: What was sent, with generated values.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/InsertAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /write/{resource}/upsert:
    post:
      operationId: upsert
      tags:
        - Write
      summary: Insert the rows that are absent and update the others
      description: "`on` may be any columns, with or without a unique index. Null matches null."
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/UpsertRequest"
      responses:
        "200":
          description: The stored rows, and what happened to each.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/UpsertAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /write/{resource}/update:
    post:
      operationId: update
      tags:
        - Write
      summary: Set or compute fields in the rows that a filter chooses
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/UpdateRequest"
      responses:
        "200":
          description: The number of rows.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/UpdateAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /write/{resource}/delete:
    post:
      operationId: delete
      tags:
        - Write
      summary: Delete the rows that a filter chooses
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/DeleteRequest"
      responses:
        "200":
          description: The number of rows.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/DeleteAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /write:
    post:
      operationId: write
      tags:
        - Write
      summary: Run several writes, all or none
      requestBody:
        content:
          application/json:
            schema:
              $ref: "#/components/schemas/WriteRequest"
      responses:
        "200":
          description: Each operation's answer, in order.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/WriteAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /schema:
    get:
      operationId: listResources
      tags:
        - Describe
      summary: Describe every resource
      responses:
        "200":
          description: The resources.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ListResourcesAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /schema/{resource}:
    get:
      operationId: describeResource
      tags:
        - Describe
      summary: Describe a resource's key, fields and relations
      parameters:
        - name: resource
          in: path
          required: true
          description: A table or view.
          schema:
            type: string
        - name: select
          in: query
          description: Paths, aggregates or expressions to describe as well. A comma-separated list, or one in JSON.
          schema:
            type: string
            default: ""
      responses:
        "200":
          description: The resource.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/Resource"
        default:
          $ref: "#/components/responses/Problem"
  /openapi.json:
    get:
      operationId: describeApi
      tags:
        - Describe
      summary: Get this document, typed for the database's resources
      responses:
        "200":
          description: An OpenAPI 3.1 document.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/DescribeApiAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /health/live:
    get:
      operationId: live
      tags:
        - Operate
      summary: Tell that the process runs
      security: []
      responses:
        "200":
          description: It does. The database is not asked.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/LiveAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /health/ready:
    get:
      operationId: ready
      tags:
        - Operate
      summary: Tell that requests can be served
      security: []
      responses:
        "200":
          description: They can. Otherwise the status is 503.
          content:
            application/json:
              schema:
                $ref: "#/components/schemas/ReadyAnswer"
        default:
          $ref: "#/components/responses/Problem"
  /metrics:
    get:
      operationId: metrics
      tags:
        - Operate
      summary: Get Prometheus metrics
      responses:
        "200":
          description: The metrics.
          content:
            text/plain:
              schema:
                type: string
        default:
          $ref: "#/components/responses/Problem"
components:
  securitySchemes:
    bearer:
      type: http
      scheme: bearer
      description: A JWT or an API key.
  responses:
    Problem:
      description: A refusal or a failure.
      content:
        application/problem+json:
          schema:
            $ref: "#/components/schemas/Problem"
  schemas:
    Row:
      type: object
      properties: {}
      additionalProperties: {}
      description: The fields that `select` and `include` ask for; by default all own columns.
    Page:
      type: object
      properties:
        limit:
          type: integer
          minimum: 0
        offset:
          type: integer
          minimum: 0
        total:
          anyOf:
            - type: integer
              minimum: 0
            - type: "null"
          description: 'Null under `count: "none"`.'
        totalIsExact:
          type: boolean
        hasMore:
          type: boolean
        next:
          description: A cursor for `after`.
          type:
            - string
            - "null"
        previous:
          description: A cursor for `before`.
          type:
            - string
            - "null"
        number:
          description: When asked by `page`.
          type: integer
          minimum: 0
        pages:
          description: When asked by `page`.
          anyOf:
            - type: integer
              minimum: 0
            - type: "null"
      required:
        - limit
        - offset
        - total
        - totalIsExact
        - hasMore
        - next
        - previous
    Warning:
      type: object
      properties:
        pointer:
          type: string
        hint:
          type: string
      required:
        - pointer
        - hint
      description: Something that follows the rules, but is probably not what was meant.
    QueryAnswer:
      type: object
      properties:
        data:
          type: array
          items:
            $ref: "#/components/schemas/Row"
        page:
          $ref: "#/components/schemas/Page"
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
      required:
        - data
        - page
    Filter:
      description: A text such as `age > 30 or pets.any()`, a condition, a list of filters that must all hold, or
        `and`, `or` or `not`.
      anyOf:
        - type: string
        - type: object
          properties:
            field:
              anyOf:
                - type: string
                - minItems: 1
                  type: array
                  items:
                    type: string
              description: A path or an expression; a list of them for tuples.
            operator:
              type: string
              description: "In any case: `eq`, `ne`, `in`, `notIn`, `lt`, `lte`, `gt`, `gte`, `between`, `notBetween`,
                `within`, `notWithin`, `contains`, `notContains`, `startsWith`, `notStartsWith`, `endsWith`,
                `notEndsWith`, `like`, `notLike`, `ilike`, `notIlike`, `regex`, `notRegex`, `isNull`,
                `isNotNull`, `isEmpty`, `isNotEmpty`, `has`, `notHas`, `hasAny`, `hasAll`, `overlaps`,
                `notOverlaps`, `matches`, `any`, `all`, `none`, `==`, `=`, `!=`, `<>`, `neq`, `<`, `<=`, `>`,
                `>=`."
              examples:
                - eq
            value:
              description: One value, a list, or for `any`, `all` and `none` a filter.
            valueField:
              description: Another field to compare with, instead of `value`.
              type: string
            where:
              description: Narrows the rows of an aggregate `field`.
              $ref: "#/components/schemas/Filter"
            caseSensitive:
              type: boolean
            accentSensitive:
              type: boolean
          required:
            - field
            - operator
          additionalProperties: false
        - type: array
          items:
            $ref: "#/components/schemas/Filter"
        - type: object
          properties:
            and:
              type: array
              items:
                $ref: "#/components/schemas/Filter"
          required:
            - and
          additionalProperties: false
        - type: object
          properties:
            or:
              type: array
              items:
                $ref: "#/components/schemas/Filter"
          required:
            - or
          additionalProperties: false
        - type: object
          properties:
            not:
              $ref: "#/components/schemas/Filter"
          additionalProperties: false
          required:
            - not
    SortItem:
      anyOf:
        - type: string
        - type: object
          properties:
            field:
              type: string
            direction:
              type: string
              enum:
                - asc
                - desc
            nulls:
              type: string
              enum:
                - first
                - last
            where:
              description: Narrows the rows of an aggregate `field`.
              $ref: "#/components/schemas/Filter"
          required:
            - field
          additionalProperties: false
      description: '`"age"`, `"-age"`, `"age desc"` or an object.'
    SelectItem:
      anyOf:
        - type: string
        - type: object
          properties:
            field:
              type: string
            as:
              description: The key in the answer.
              type: string
              minLength: 1
            where:
              description: Narrows the rows of an aggregate `field`.
              $ref: "#/components/schemas/Filter"
          required:
            - field
          additionalProperties: false
      description: A field, `"*"` for all own columns, or an object.
    IncludeItem:
      anyOf:
        - type: string
        - type: object
          properties:
            field:
              type: string
            as:
              description: The key in the answer.
              type: string
              minLength: 1
            filter:
              $ref: "#/components/schemas/Filter"
            sort:
              type: array
              items:
                $ref: "#/components/schemas/SortItem"
            limit:
              type: integer
              minimum: 0
            offset:
              type: integer
              minimum: 0
            select:
              type: array
              items:
                $ref: "#/components/schemas/SelectItem"
            include:
              type: array
              items:
                $ref: "#/components/schemas/IncludeItem"
          required:
            - field
          additionalProperties: false
      description: A path of relations, or an object with its own filter, sort and limit.
    QueryRequest:
      type: object
      properties:
        filter:
          $ref: "#/components/schemas/Filter"
        search:
          description: Every word must occur, ignoring case, in one of the search fields.
          type: string
        searchFields:
          description: By default the resource's own text columns.
          type: array
          items:
            type: string
        timeZone:
          description: An IANA name, for times without an offset and for date functions.
          type: string
        args:
          description: The arguments of a stored function, by name.
          type: object
          properties: {}
          additionalProperties: {}
        sort:
          type: array
          items:
            $ref: "#/components/schemas/SortItem"
        select:
          description: By default all own columns.
          type: array
          items:
            $ref: "#/components/schemas/SelectItem"
        include:
          description: Related rows to nest in each row.
          type: array
          items:
            $ref: "#/components/schemas/IncludeItem"
        limit:
          description: Rows a page; 50 by default.
          type: integer
          minimum: 0
        offset:
          description: Rows to skip.
          type: integer
          minimum: 0
        page:
          description: The page number, from 1, instead of `offset`.
          type: integer
          minimum: 1
        pageSize:
          description: Rows a page, instead of `limit`.
          type: integer
          minimum: 0
        count:
          description: How to find the total.
          type: string
          enum:
            - exact
            - estimate
            - none
        after:
          description: The `page.next` of an earlier answer.
          type: string
        before:
          description: The `page.previous` of an earlier answer.
          type: string
      additionalProperties: false
    CountAnswer:
      type: object
      properties:
        total:
          anyOf:
            - type: integer
              minimum: 0
            - type: "null"
          description: 'Null under `count: "none"`.'
        totalIsExact:
          type: boolean
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
      required:
        - total
        - totalIsExact
    CountRequest:
      type: object
      properties:
        filter:
          $ref: "#/components/schemas/Filter"
        search:
          description: Every word must occur, ignoring case, in one of the search fields.
          type: string
        searchFields:
          description: By default the resource's own text columns.
          type: array
          items:
            type: string
        timeZone:
          description: An IANA name, for times without an offset and for date functions.
          type: string
        args:
          description: The arguments of a stored function, by name.
          type: object
          properties: {}
          additionalProperties: {}
        count:
          description: How to find the total.
          type: string
          enum:
            - exact
            - estimate
            - none
      additionalProperties: false
    ExistsAnswer:
      type: object
      properties:
        exists:
          type: boolean
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
      required:
        - exists
    ExistsRequest:
      type: object
      properties:
        filter:
          $ref: "#/components/schemas/Filter"
        search:
          description: Every word must occur, ignoring case, in one of the search fields.
          type: string
        searchFields:
          description: By default the resource's own text columns.
          type: array
          items:
            type: string
        timeZone:
          description: An IANA name, for times without an offset and for date functions.
          type: string
        args:
          description: The arguments of a stored function, by name.
          type: object
          properties: {}
          additionalProperties: {}
      additionalProperties: false
    DistinctAnswer:
      type: object
      properties:
        data:
          type: array
          items:
            type: object
            properties:
              value: {}
              count:
                type: integer
            required:
              - count
        page:
          $ref: "#/components/schemas/Page"
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
      required:
        - data
        - page
    DistinctRequest:
      type: object
      properties:
        filter:
          $ref: "#/components/schemas/Filter"
        search:
          description: Every word must occur, ignoring case, in one of the search fields.
          type: string
        searchFields:
          description: By default the resource's own text columns.
          type: array
          items:
            type: string
        timeZone:
          description: An IANA name, for times without an offset and for date functions.
          type: string
        args:
          description: The arguments of a stored function, by name.
          type: object
          properties: {}
          additionalProperties: {}
        field:
          type: string
          description: The field whose values to list.
        where:
          description: Narrows the rows of an aggregate `field`.
          $ref: "#/components/schemas/Filter"
        sort:
          description: By `value` (the default) or `count`.
          type: array
          items:
            $ref: "#/components/schemas/SortItem"
        limit:
          description: Rows a page; 50 by default.
          type: integer
          minimum: 0
        offset:
          description: Rows to skip.
          type: integer
          minimum: 0
        page:
          description: The page number, from 1, instead of `offset`.
          type: integer
          minimum: 1
        pageSize:
          description: Rows a page, instead of `limit`.
          type: integer
          minimum: 0
        count:
          description: How to find the total.
          type: string
          enum:
            - exact
            - estimate
            - none
      required:
        - field
      additionalProperties: false
    AggregateAnswer:
      type: object
      properties:
        data:
          type: array
          items:
            type: object
            properties: {}
            additionalProperties: {}
            description: Keyed by `as`, or by the text that was sent.
        page:
          $ref: "#/components/schemas/Page"
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
        totals:
          type: object
          properties: {}
          additionalProperties: {}
          description: Keyed by `as`, or by the text that was sent.
      required:
        - data
        - page
    AggregateRequest:
      type: object
      properties:
        filter:
          $ref: "#/components/schemas/Filter"
        search:
          description: Every word must occur, ignoring case, in one of the search fields.
          type: string
        searchFields:
          description: By default the resource's own text columns.
          type: array
          items:
            type: string
        timeZone:
          description: An IANA name, for times without an offset and for date functions.
          type: string
        args:
          description: The arguments of a stored function, by name.
          type: object
          properties: {}
          additionalProperties: {}
        groupBy:
          type: array
          items:
            $ref: "#/components/schemas/SelectItem"
        select:
          description: Aggregates; by default `count()`.
          type: array
          items:
            $ref: "#/components/schemas/SelectItem"
        having:
          description: A filter on the answer's keys.
          $ref: "#/components/schemas/Filter"
        sort:
          type: array
          items:
            $ref: "#/components/schemas/SortItem"
        limit:
          description: Rows a page; 50 by default.
          type: integer
          minimum: 0
        offset:
          description: Rows to skip.
          type: integer
          minimum: 0
        page:
          description: The page number, from 1, instead of `offset`.
          type: integer
          minimum: 1
        pageSize:
          description: Rows a page, instead of `limit`.
          type: integer
          minimum: 0
        count:
          description: How to find the total.
          type: string
          enum:
            - exact
            - estimate
            - none
        totals:
          description: Adds the aggregates over all matching rows.
          type: boolean
      additionalProperties: false
    ExportRequest:
      type: object
      properties:
        filter:
          $ref: "#/components/schemas/Filter"
        search:
          description: Every word must occur, ignoring case, in one of the search fields.
          type: string
        searchFields:
          description: By default the resource's own text columns.
          type: array
          items:
            type: string
        timeZone:
          description: An IANA name, for times without an offset and for date functions.
          type: string
        args:
          description: The arguments of a stored function, by name.
          type: object
          properties: {}
          additionalProperties: {}
        sort:
          type: array
          items:
            $ref: "#/components/schemas/SortItem"
        select:
          description: By default all own columns.
          type: array
          items:
            $ref: "#/components/schemas/SelectItem"
        include:
          description: Related rows to nest in each row.
          type: array
          items:
            $ref: "#/components/schemas/IncludeItem"
        format:
          description: "`csv` by default."
          type: string
          enum:
            - csv
            - ndjson
        escapeFormulas:
          description: False leaves text that a spreadsheet would run as it is.
          type: boolean
      additionalProperties: false
    ExplainAnswer:
      type: object
      properties:
        sql:
          type: string
        bindings:
          type: array
          items: {}
        plan: {}
        advice:
          type: array
          items:
            type: object
            properties:
              resource:
                type: string
              reason:
                type: string
              sql:
                type: string
            required:
              - resource
              - reason
              - sql
      required:
        - sql
        - bindings
        - advice
    ReadBatchAnswer:
      type: object
      properties:
        results:
          type: array
          items:
            type: object
            properties: {}
            additionalProperties: {}
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
      required:
        - results
    ReadBatchRequest:
      type: object
      properties:
        queries:
          type: array
          items:
            oneOf:
              - type: object
                properties:
                  resource:
                    type: string
                  action:
                    not: {}
                    description: Absent for a page of rows.
                  filter:
                    $ref: "#/components/schemas/Filter"
                  search:
                    description: Every word must occur, ignoring case, in one of the search fields.
                    type: string
                  searchFields:
                    description: By default the resource's own text columns.
                    type: array
                    items:
                      type: string
                  timeZone:
                    description: An IANA name, for times without an offset and for date functions.
                    type: string
                  args:
                    description: The arguments of a stored function, by name.
                    type: object
                    properties: {}
                    additionalProperties: {}
                  sort:
                    type: array
                    items:
                      $ref: "#/components/schemas/SortItem"
                  select:
                    description: By default all own columns.
                    type: array
                    items:
                      $ref: "#/components/schemas/SelectItem"
                  include:
                    description: Related rows to nest in each row.
                    type: array
                    items:
                      $ref: "#/components/schemas/IncludeItem"
                  limit:
                    description: Rows a page; 50 by default.
                    type: integer
                    minimum: 0
                  offset:
                    description: Rows to skip.
                    type: integer
                    minimum: 0
                  page:
                    description: The page number, from 1, instead of `offset`.
                    type: integer
                    minimum: 1
                  pageSize:
                    description: Rows a page, instead of `limit`.
                    type: integer
                    minimum: 0
                  count:
                    description: How to find the total.
                    type: string
                    enum:
                      - exact
                      - estimate
                      - none
                  after:
                    description: The `page.next` of an earlier answer.
                    type: string
                  before:
                    description: The `page.previous` of an earlier answer.
                    type: string
                required:
                  - resource
                additionalProperties: false
              - type: object
                properties:
                  resource:
                    type: string
                  action:
                    type: string
                    const: count
                  filter:
                    $ref: "#/components/schemas/Filter"
                  search:
                    description: Every word must occur, ignoring case, in one of the search fields.
                    type: string
                  searchFields:
                    description: By default the resource's own text columns.
                    type: array
                    items:
                      type: string
                  timeZone:
                    description: An IANA name, for times without an offset and for date functions.
                    type: string
                  args:
                    description: The arguments of a stored function, by name.
                    type: object
                    properties: {}
                    additionalProperties: {}
                  count:
                    description: How to find the total.
                    type: string
                    enum:
                      - exact
                      - estimate
                      - none
                required:
                  - resource
                  - action
                additionalProperties: false
              - type: object
                properties:
                  resource:
                    type: string
                  action:
                    type: string
                    const: exists
                  filter:
                    $ref: "#/components/schemas/Filter"
                  search:
                    description: Every word must occur, ignoring case, in one of the search fields.
                    type: string
                  searchFields:
                    description: By default the resource's own text columns.
                    type: array
                    items:
                      type: string
                  timeZone:
                    description: An IANA name, for times without an offset and for date functions.
                    type: string
                  args:
                    description: The arguments of a stored function, by name.
                    type: object
                    properties: {}
                    additionalProperties: {}
                required:
                  - resource
                  - action
                additionalProperties: false
              - type: object
                properties:
                  resource:
                    type: string
                  action:
                    type: string
                    const: distinct
                  filter:
                    $ref: "#/components/schemas/Filter"
                  search:
                    description: Every word must occur, ignoring case, in one of the search fields.
                    type: string
                  searchFields:
                    description: By default the resource's own text columns.
                    type: array
                    items:
                      type: string
                  timeZone:
                    description: An IANA name, for times without an offset and for date functions.
                    type: string
                  args:
                    description: The arguments of a stored function, by name.
                    type: object
                    properties: {}
                    additionalProperties: {}
                  field:
                    type: string
                    description: The field whose values to list.
                  where:
                    description: Narrows the rows of an aggregate `field`.
                    $ref: "#/components/schemas/Filter"
                  sort:
                    description: By `value` (the default) or `count`.
                    type: array
                    items:
                      $ref: "#/components/schemas/SortItem"
                  limit:
                    description: Rows a page; 50 by default.
                    type: integer
                    minimum: 0
                  offset:
                    description: Rows to skip.
                    type: integer
                    minimum: 0
                  page:
                    description: The page number, from 1, instead of `offset`.
                    type: integer
                    minimum: 1
                  pageSize:
                    description: Rows a page, instead of `limit`.
                    type: integer
                    minimum: 0
                  count:
                    description: How to find the total.
                    type: string
                    enum:
                      - exact
                      - estimate
                      - none
                required:
                  - resource
                  - action
                  - field
                additionalProperties: false
              - type: object
                properties:
                  resource:
                    type: string
                  action:
                    type: string
                    const: aggregate
                  filter:
                    $ref: "#/components/schemas/Filter"
                  search:
                    description: Every word must occur, ignoring case, in one of the search fields.
                    type: string
                  searchFields:
                    description: By default the resource's own text columns.
                    type: array
                    items:
                      type: string
                  timeZone:
                    description: An IANA name, for times without an offset and for date functions.
                    type: string
                  args:
                    description: The arguments of a stored function, by name.
                    type: object
                    properties: {}
                    additionalProperties: {}
                  groupBy:
                    type: array
                    items:
                      $ref: "#/components/schemas/SelectItem"
                  select:
                    description: Aggregates; by default `count()`.
                    type: array
                    items:
                      $ref: "#/components/schemas/SelectItem"
                  having:
                    description: A filter on the answer's keys.
                    $ref: "#/components/schemas/Filter"
                  sort:
                    type: array
                    items:
                      $ref: "#/components/schemas/SortItem"
                  limit:
                    description: Rows a page; 50 by default.
                    type: integer
                    minimum: 0
                  offset:
                    description: Rows to skip.
                    type: integer
                    minimum: 0
                  page:
                    description: The page number, from 1, instead of `offset`.
                    type: integer
                    minimum: 1
                  pageSize:
                    description: Rows a page, instead of `limit`.
                    type: integer
                    minimum: 0
                  count:
                    description: How to find the total.
                    type: string
                    enum:
                      - exact
                      - estimate
                      - none
                  totals:
                    description: Adds the aggregates over all matching rows.
                    type: boolean
                required:
                  - resource
                  - action
                additionalProperties: false
          description: Answered in order, from one snapshot.
        timeZone:
          description: An IANA name, for times without an offset and for date functions.
          type: string
      required:
        - queries
      additionalProperties: false
    RowAnswer:
      type: object
      properties:
        data:
          $ref: "#/components/schemas/Row"
      required:
        - data
    AgGridAnswer:
      type: object
      properties:
        rowData:
          type: array
          items:
            $ref: "#/components/schemas/Row"
          description: Rows, or the groups of one level.
        rowCount:
          type: integer
          minimum: 0
          description: Under `count=none` alone, it is null until the last row is reached.
        rowCountIsExact:
          description: "With `count=estimate`: whether every count here is exact."
          type: boolean
        grandTotalData:
          description: With `needsGrandTotal`.
          $ref: "#/components/schemas/Row"
      required:
        - rowData
        - rowCount
    AgGridRequest:
      type: object
      properties:
        startRow:
          type: integer
          minimum: 0
        endRow:
          description: Not included. Without it, every row.
          type: integer
          minimum: 0
        sortModel:
          type: array
          items:
            type: object
            properties:
              colId:
                type: string
              sort:
                type: string
                enum:
                  - asc
                  - desc
              type:
                type: string
                enum:
                  - default
                  - absolute
            required:
              - colId
        filterModel:
          description: Column filters by column, or an advanced filter.
          type: object
        rowGroupCols:
          type: array
          items:
            type: object
            properties:
              id:
                type: string
              field:
                type: string
              aggFunc:
                type: string
            required:
              - id
        groupKeys:
          type: array
          items: {}
        valueCols:
          type: array
          items:
            type: object
            properties:
              id:
                type: string
              field:
                type: string
              aggFunc:
                type: string
            required:
              - id
        pivotMode:
          description: Refused when true.
          type: boolean
        needsGrandTotal:
          type: boolean
        caseSensitive:
          description: As the filter parameter of that name, for every column.
          type: boolean
        inRangeInclusive:
          description: As the filter parameter of that name, for every column.
          type: boolean
        firstDayOfWeek:
          description: For relative dates, from 1 (Monday, the default) to 7.
          type: integer
          minimum: 1
    MuiAnswer:
      type: object
      properties:
        rows:
          type: array
          items:
            $ref: "#/components/schemas/Row"
        rowCount:
          type: integer
          minimum: 0
          description: Under `count=none` alone, it is null until the last row is reached.
        rowCountIsExact:
          description: "With `count=estimate`: whether every count here is exact."
          type: boolean
      required:
        - rows
        - rowCount
    MuiRequest:
      type: object
      properties:
        start:
          type: integer
          minimum: 0
        end:
          description: Included. Without it or `paginationModel`, every row.
          type: integer
          minimum: -2
        paginationModel:
          type: object
          properties:
            page:
              type: integer
              minimum: 0
            pageSize:
              type: integer
              minimum: -1
        sortModel:
          type: array
          items:
            type: object
            properties:
              field:
                type: string
              sort:
                type: string
                enum:
                  - asc
                  - desc
            required:
              - field
        filterModel:
          type: object
          properties:
            items:
              type: array
              items:
                type: object
                properties:
                  field:
                    type: string
                  operator:
                    type: string
                  value: {}
            logicOperator:
              type: string
              enum:
                - and
                - or
            quickFilterValues:
              type: array
              items:
                type:
                  - string
                  - "null"
            quickFilterLogicOperator:
              type: string
              enum:
                - and
                - or
        groupKeys:
          description: Must be empty.
          type: array
          items: {}
        groupFields:
          description: Must be empty.
          type: array
          items: {}
        aggregationModel:
          description: Must be empty.
          type: object
        pivotModel:
          description: Must be empty.
          type: object
    TanstackRequest:
      type: object
      properties:
        pagination:
          description: Without a page size, every row.
          type: object
          properties:
            pageIndex:
              type: integer
              minimum: 0
            pageSize:
              type: integer
              minimum: 0
        sorting:
          type: array
          items:
            type: object
            properties:
              id:
                type: string
              desc:
                type: boolean
            required:
              - id
        columnFilters:
          type: array
          items:
            type: object
            properties:
              id:
                type: string
              value: {}
            required:
              - id
        globalFilter:
          type: string
        filterFns:
          description: The `filterFn` of columns, by id, where it is not the type's usual one.
          type: object
    DatatablesAnswer:
      type: object
      properties:
        draw:
          type: integer
          minimum: 0
        recordsTotal:
          type: integer
          minimum: 0
          description: Before the table's own searches.
        recordsFiltered:
          type: integer
          minimum: 0
        rowCountIsExact:
          description: "With `count=estimate`: whether every count here is exact."
          type: boolean
        data:
          type: array
          items:
            $ref: "#/components/schemas/Row"
      required:
        - draw
        - recordsTotal
        - recordsFiltered
        - data
    DatatablesRequest:
      type: object
      properties:
        draw:
          type: integer
          minimum: 0
        start:
          type: integer
          minimum: 0
        length:
          description: Without it, or with -1, every row.
          type: integer
          minimum: -1
        search:
          type: object
          properties:
            value:
              type: string
            regex:
              description: Refused when true, unless the value is empty.
              type: boolean
            fixed:
              type: array
              items:
                type: object
                properties:
                  term:
                    type: string
            groups:
              type: array
              items:
                type: object
                properties:
                  columns:
                    type: array
                    items:
                      type: integer
                      minimum: 0
                  term:
                    type: string
                required:
                  - columns
            groupsFixed:
              type: array
              items:
                type: object
                properties:
                  columns:
                    type: array
                    items:
                      type: integer
                      minimum: 0
                  term:
                    type: string
                required:
                  - columns
        order:
          type: array
          items:
            type: object
            properties:
              column:
                type: integer
                minimum: 0
              dir:
                type: string
                enum:
                  - asc
                  - desc
            required:
              - column
        columns:
          type: array
          items:
            type: object
            properties:
              data:
                description: The field.
              name:
                description: The field, when `data` is not text.
                type: string
              searchable:
                type: boolean
              search:
                type: object
                properties:
                  value:
                    type: string
                  regex:
                    description: Refused when true, unless the value is empty.
                    type: boolean
                  fixed:
                    type: array
                    items:
                      type: object
                      properties:
                        term:
                          type: string
              columnControl:
                type: object
                properties:
                  search:
                    type: object
                    properties:
                      value:
                        type: string
                      logic:
                        type: string
                    required:
                      - logic
                  list:
                    type: array
                    items: {}
        searchPanes:
          description: Refused when a pane has a choice.
        searchBuilder:
          description: The SearchBuilder extension's criteria.
    TabulatorRequest:
      type: object
      properties:
        page:
          description: From 1. Without `page` and `size`, the answer is a bare list of every row.
          type: integer
          minimum: 1
        size:
          description: 50 by default; true for every row.
          anyOf:
            - enum:
                - true
                - "true"
            - type: integer
              minimum: 1
        sort:
          description: The last entry is the main key.
          type: array
          items:
            type: object
            properties:
              field:
                type: string
              dir:
                type: string
                enum:
                  - asc
                  - desc
            required:
              - field
        filter:
          description: '`{field, type, value}` items; a nested list means "or".'
          type: array
          items: {}
    InsertAnswer:
      type: object
      properties:
        data:
          anyOf:
            - $ref: "#/components/schemas/Row"
            - type: array
              items:
                $ref: "#/components/schemas/Row"
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
      required:
        - data
    RowData:
      type: object
      description: "The fields to write. Under a to-one relation's name an object links to a row or inserts one.
        Under a to-many's, a list adds or updates children, and `{\"replace\": [...]}` also deletes the
        others."
    PatchAnswer:
      type: object
      properties:
        data:
          $ref: "#/components/schemas/Row"
      required:
        - data
    UpsertAnswer:
      type: object
      properties:
        data:
          type: array
          items:
            $ref: "#/components/schemas/Row"
          description: In the order of `rows`.
        outcomes:
          type: array
          items:
            type: string
            enum:
              - inserted
              - updated
              - unchanged
        inserted:
          type: integer
          minimum: 0
        updated:
          type: integer
          minimum: 0
        unchanged:
          type: integer
          minimum: 0
        deleted:
          type: integer
          minimum: 0
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
      required:
        - data
        - outcomes
        - inserted
        - updated
        - unchanged
        - deleted
    UpsertRequest:
      type: object
      properties:
        rows:
          type: array
          items:
            type: object
          description: Rows may carry different fields.
        on:
          description: The columns that identify a row; by default the key.
          type: array
          items:
            type: string
        ifExists:
          description: "`keep` adds only the rows that are absent."
          type: string
          enum:
            - update
            - keep
        update:
          description: The only fields to change in a stored row.
          type: array
          items:
            type: string
        missing:
          description: "`delete` removes the stored rows within `filter` that `rows` does not list."
          type: string
          enum:
            - keep
            - delete
        filter:
          $ref: "#/components/schemas/Filter"
        all:
          description: Confirms a write whose filter is absent or always true.
          type: boolean
        select:
          description: By default all own columns.
          type: array
          items:
            $ref: "#/components/schemas/SelectItem"
        include:
          description: Related rows to nest in each row.
          type: array
          items:
            $ref: "#/components/schemas/IncludeItem"
        timeZone:
          description: An IANA name, for times without an offset and for date functions.
          type: string
        maxRows:
          description: Rolls back a write that inserts, updates and deletes more rows.
          type: integer
          minimum: 0
        dryRun:
          description: Reports what the write would do, and rolls it back.
          type: boolean
      required:
        - rows
      additionalProperties: false
    UpdateAnswer:
      type: object
      properties:
        updated:
          type: integer
          minimum: 0
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
      required:
        - updated
    UpdateRequest:
      type: object
      properties:
        set:
          $ref: "#/components/schemas/RowData"
        compute:
          type: object
          additionalProperties:
            type: string
          description: 'An expression for each column, read from the row as it was: `{"price": "round(price * 1.1, 2)"}`.'
        filter:
          $ref: "#/components/schemas/Filter"
        all:
          description: Confirms a write whose filter is absent or always true.
          type: boolean
        timeZone:
          description: An IANA name, for times without an offset and for date functions.
          type: string
        maxRows:
          description: Rolls back a write that inserts, updates and deletes more rows.
          type: integer
          minimum: 0
        dryRun:
          description: Reports what the write would do, and rolls it back.
          type: boolean
      additionalProperties: false
    DeleteAnswer:
      type: object
      properties:
        deleted:
          type: integer
          minimum: 0
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
      required:
        - deleted
    DeleteRequest:
      type: object
      properties:
        filter:
          $ref: "#/components/schemas/Filter"
        all:
          description: Confirms a write whose filter is absent or always true.
          type: boolean
        timeZone:
          description: An IANA name, for times without an offset and for date functions.
          type: string
        maxRows:
          description: Rolls back a write that inserts, updates and deletes more rows.
          type: integer
          minimum: 0
        dryRun:
          description: Reports what the write would do, and rolls it back.
          type: boolean
      additionalProperties: false
    WriteAnswer:
      type: object
      properties:
        results:
          type: array
          items:
            anyOf:
              - type: object
                properties:
                  data:
                    type: array
                    items:
                      $ref: "#/components/schemas/Row"
                    description: In the order of `rows`.
                  outcomes:
                    type: array
                    items:
                      type: string
                      enum:
                        - inserted
                        - updated
                        - unchanged
                  inserted:
                    type: integer
                    minimum: 0
                  updated:
                    type: integer
                    minimum: 0
                  unchanged:
                    type: integer
                    minimum: 0
                  deleted:
                    type: integer
                    minimum: 0
                required:
                  - data
                  - outcomes
                  - inserted
                  - updated
                  - unchanged
                  - deleted
              - type: object
                properties:
                  data:
                    type: array
                    items:
                      $ref: "#/components/schemas/Row"
                required:
                  - data
              - type: object
                properties:
                  updated:
                    type: integer
                    minimum: 0
                required:
                  - updated
              - type: object
                properties:
                  deleted:
                    type: integer
                    minimum: 0
                required:
                  - deleted
        warnings:
          type: array
          items:
            $ref: "#/components/schemas/Warning"
      required:
        - results
    WriteRequest:
      type: object
      properties:
        operations:
          type: array
          items:
            oneOf:
              - type: object
                properties:
                  resource:
                    type: string
                  action:
                    type: string
                    const: insert
                  rows:
                    type: array
                    items:
                      type: object
                    description: Rows may carry different fields.
                  select:
                    description: By default all own columns.
                    type: array
                    items:
                      $ref: "#/components/schemas/SelectItem"
                  include:
                    description: Related rows to nest in each row.
                    type: array
                    items:
                      $ref: "#/components/schemas/IncludeItem"
                  timeZone:
                    description: An IANA name, for times without an offset and for date functions.
                    type: string
                  maxRows:
                    description: Rolls back a write that inserts, updates and deletes more rows.
                    type: integer
                    minimum: 0
                required:
                  - resource
                  - action
                  - rows
                additionalProperties: false
              - type: object
                properties:
                  resource:
                    type: string
                  action:
                    type: string
                    const: upsert
                  rows:
                    type: array
                    items:
                      type: object
                    description: Rows may carry different fields.
                  on:
                    description: The columns that identify a row; by default the key.
                    type: array
                    items:
                      type: string
                  ifExists:
                    description: "`keep` adds only the rows that are absent."
                    type: string
                    enum:
                      - update
                      - keep
                  update:
                    description: The only fields to change in a stored row.
                    type: array
                    items:
                      type: string
                  missing:
                    description: "`delete` removes the stored rows within `filter` that `rows` does not list."
                    type: string
                    enum:
                      - keep
                      - delete
                  filter:
                    $ref: "#/components/schemas/Filter"
                  all:
                    description: Confirms a write whose filter is absent or always true.
                    type: boolean
                  select:
                    description: By default all own columns.
                    type: array
                    items:
                      $ref: "#/components/schemas/SelectItem"
                  include:
                    description: Related rows to nest in each row.
                    type: array
                    items:
                      $ref: "#/components/schemas/IncludeItem"
                  timeZone:
                    description: An IANA name, for times without an offset and for date functions.
                    type: string
                  maxRows:
                    description: Rolls back a write that inserts, updates and deletes more rows.
                    type: integer
                    minimum: 0
                required:
                  - resource
                  - action
                  - rows
                additionalProperties: false
              - type: object
                properties:
                  resource:
                    type: string
                  action:
                    type: string
                    const: update
                  set:
                    $ref: "#/components/schemas/RowData"
                  compute:
                    type: object
                    additionalProperties:
                      type: string
                    description: 'An expression for each column, read from the row as it was: `{"price": "round(price * 1.1,
                      2)"}`.'
                  filter:
                    $ref: "#/components/schemas/Filter"
                  all:
                    description: Confirms a write whose filter is absent or always true.
                    type: boolean
                  timeZone:
                    description: An IANA name, for times without an offset and for date functions.
                    type: string
                  maxRows:
                    description: Rolls back a write that inserts, updates and deletes more rows.
                    type: integer
                    minimum: 0
                required:
                  - resource
                  - action
                additionalProperties: false
              - type: object
                properties:
                  resource:
                    type: string
                  action:
                    type: string
                    const: delete
                  filter:
                    $ref: "#/components/schemas/Filter"
                  all:
                    description: Confirms a write whose filter is absent or always true.
                    type: boolean
                  timeZone:
                    description: An IANA name, for times without an offset and for date functions.
                    type: string
                  maxRows:
                    description: Rolls back a write that inserts, updates and deletes more rows.
                    type: integer
                    minimum: 0
                required:
                  - resource
                  - action
                additionalProperties: false
          description: Run in order, in one transaction.
        timeZone:
          description: An IANA name, for times without an offset and for date functions.
          type: string
        maxRows:
          description: Rolls back a write that inserts, updates and deletes more rows.
          type: integer
          minimum: 0
        dryRun:
          description: Reports what the write would do, and rolls it back.
          type: boolean
      required:
        - operations
      additionalProperties: false
    Resource:
      type: object
      properties:
        name:
          type: string
        kind:
          type: string
        comment:
          type:
            - string
            - "null"
        key:
          type: array
          items:
            type: string
        writes:
          type: array
          items:
            type: string
            enum:
              - insert
              - update
              - delete
        fields:
          type: array
          items:
            $ref: "#/components/schemas/Field"
        args:
          description: The parameters, if the resource is a stored function.
          type: array
          items:
            type: object
            properties:
              name:
                type: string
              type:
                type: string
              kind:
                type: string
              hasDefault:
                type: boolean
            required:
              - name
              - type
              - kind
              - hasDefault
            additionalProperties: {}
        relations:
          type: array
          items:
            type: object
            properties:
              name:
                type: string
              longName:
                type: string
              resource:
                type: string
              many:
                type: boolean
              via:
                description: The junction.
                type: string
              foreignKey:
                description: Its fields, each with the field that it refers to.
                type: object
                propertyNames:
                  type: string
                additionalProperties:
                  type: string
              required:
                description: Every row has this related row, and no policy can withhold it.
                type: boolean
                const: true
              aliases:
                description: Further names.
                type: array
                items:
                  type: string
              origin:
                description: Absent for a relation from a table's own foreign key, or from the settings.
                type: string
                enum:
                  - view
                  - partitions
                  - inferred
            required:
              - name
              - longName
              - resource
              - many
        selected:
          description: The fields that `select` names.
          type: array
          items:
            type: object
            properties:
              type:
                type: string
                description: As PostgreSQL spells it.
              kind:
                type: string
              enum:
                type: array
                items:
                  type: string
              element:
                description: The type of an array's items.
                type: object
                properties: {}
                additionalProperties: {}
              fields:
                description: The parts of a composite.
                type: array
                items:
                  type: object
                  properties: {}
                  additionalProperties: {}
              field:
                type: string
              path:
                type: array
                items:
                  type: string
                description: The keys under which a row holds it.
              many:
                type: boolean
                description: It goes through a to-many relation.
            required:
              - type
              - kind
              - field
              - path
              - many
      required:
        - name
        - kind
        - comment
        - key
        - writes
        - fields
        - relations
    Field:
      type: object
      properties:
        name:
          type: string
        type:
          type: string
          description: As PostgreSQL spells it.
        kind:
          type: string
        nullable:
          type: boolean
        generated:
          type: boolean
        hasDefault:
          type: boolean
        computed:
          type: boolean
        comment:
          type:
            - string
            - "null"
        operators:
          type: array
          items:
            type: string
            enum:
              - eq
              - ne
              - in
              - notIn
              - lt
              - lte
              - gt
              - gte
              - between
              - notBetween
              - within
              - notWithin
              - contains
              - notContains
              - startsWith
              - notStartsWith
              - endsWith
              - notEndsWith
              - like
              - notLike
              - ilike
              - notIlike
              - regex
              - notRegex
              - isNull
              - isNotNull
              - isEmpty
              - isNotEmpty
              - has
              - notHas
              - hasAny
              - hasAll
              - overlaps
              - notOverlaps
              - matches
              - any
              - all
              - none
        enum:
          type: array
          items:
            type: string
        element:
          description: The type of an array's items.
          type: object
          properties: {}
          additionalProperties: {}
        fields:
          description: The parts of a composite.
          type: array
          items:
            type: object
            properties: {}
            additionalProperties: {}
      required:
        - name
        - type
        - kind
        - nullable
        - generated
        - hasDefault
        - computed
        - comment
        - operators
    ListResourcesAnswer:
      type: object
      properties:
        resources:
          type: array
          items:
            $ref: "#/components/schemas/Resource"
        bigNumbers:
          type: string
          enum:
            - auto
            - string
      required:
        - resources
        - bigNumbers
    DescribeApiAnswer:
      type: object
      properties:
        openapi:
          type: string
      required:
        - openapi
      additionalProperties: {}
    LiveAnswer:
      type: object
      properties:
        status:
          type: string
          const: live
      required:
        - status
    ReadyAnswer:
      type: object
      properties:
        status:
          type: string
          const: ready
      required:
        - status
    Problem:
      type: object
      properties:
        type:
          type: string
        title:
          type: string
        status:
          type: integer
        code:
          type: string
          enum:
            - invalid_request
            - unknown_field
            - ambiguous_field
            - unknown_operator
            - invalid_operator
            - invalid_value
            - invalid_cursor
            - limit_exceeded
            - unauthenticated
            - forbidden
            - unknown_resource
            - not_found
            - method_not_allowed
            - conflict
            - precondition_failed
            - unsupported_media_type
            - constraint_violation
            - rate_limited
            - internal
            - resource_failed
            - not_implemented
            - unavailable
            - outcome_unknown
            - timeout
        detail:
          type: string
        pointer:
          description: A JSON Pointer to the part of the request at fault.
          type: string
        column:
          description: Where the fault stands in an expression's text, counted from 1.
          type: integer
        hint:
          description: The nearest name, or the right form.
          type: string
      required:
        - type
        - title
        - status
        - code
        - detail
      description: An RFC 9457 problem.
