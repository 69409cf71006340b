paths:
  /v1/apps/{app}/batches:
    parameters: [{$ref: "#/components/parameters/App"}]
    get:
      operationId: listBatches
      tags: [links]
      summary: The app's batches, newest first.
      security: [{key: []}]
      responses:
        "200":
          description: All of them.
          content:
            application/json:
              schema:
                type: object
                required: [batches]
                properties:
                  batches: {type: array, items: {$ref: "#/components/schemas/Batch"}}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: createBatch
      tags: [links]
      summary: Make one link for each row of a table (CSV or .xlsx) or entry of a list, or none if any is bad.
      description: >-
        Up to 200,000 rows and 32 MiB. With a table, any other query parameter is named as a column would be
        (path, campaign, params.coupon) and fills the cells that rows leave empty. map.HEADER=FIELD gives a column,
        named by its header or letter, a field; none only passes it through, and ref stores it as the row's reference.
      security: [{key: []}]
      parameters:
        - name: Idempotency-Key
          in: header
          description: For 7 days, the same key and request give the same links. The same key and another request give 409.
          schema: {type: string, maxLength: 200}
        - {name: dry_run, in: query, description: Only check the rows., schema: {type: boolean}}
        - name: import
          in: query
          description: >-
            The codes are in use at another service. They keep their letter case, and may be given as whole short URLs. The headers
            of Firebase, Branch, Bitly and Shlink are understood. The links belong to no batch, and one that is there already is left as it is.
          schema: {type: boolean}
        - {name: name, in: query, description: The batch's name. By default the campaign that all rows share., schema: {type: string, maxLength: 100}}
        - name: code_length
          in: query
          description: The length of generated codes. Under 9, each such link needs expires_at.
          schema: {type: integer, minimum: 6, maximum: 9, default: 9}
        - name: format
          in: query
          description: The answer to a table, by default of its own kind. csv is for spreadsheets, and plain-csv for programs.
          schema: {type: string, enum: [csv, plain-csv, xlsx, json]}
        - name: columns
          in: query
          description: >-
            The only columns of the answer, in this order, as in phone,short_url. Each is a header, or a place such as #2.
            It does not change the links, and may differ in a retry.
          schema: {type: string}
        - name: encoding
          in: query
          description: For a CSV file that is not UTF-8, UTF-16 or GB18030. A WHATWG label, such as big5.
          schema: {type: string}
        - name: date_order
          in: query
          description: For a table whose dates all read both ways, as 01/02/2027 does.
          schema: {type: string, enum: [dmy, mdy]}
        - name: header_row
          in: query
          description: The line of the header, or 0 for none. By default it is found, and a file that leaves doubt is refused.
          schema: {type: integer, minimum: 0}
        - name: sheet
          in: query
          description: A workbook's sheet, by name or by place from 1. By default the one that it opens on.
          schema: {type: string}
        - name: hidden_rows
          in: query
          description: Whether hidden and filtered rows get links. By default they do, with a warning.
          schema: {type: string, enum: [keep, skip]}
        - name: repeats
          in: query
          description: Whether rows that repeat an earlier row's ref, phone number or e-mail address get links. By default they do, with a warning.
          schema: {type: string, enum: [keep, skip]}
        - name: finish
          in: query
          description: >-
            The id of a batch that was made from the same file. Its remaining links are made with the options that it began with,
            and the answer has all its rows. Only format, columns and dry_run may be given with it.
          schema: {type: string}
        - name: publish
          in: query
          description: With mapped, a column sets title, description, image_url, web_url or one of fallback_urls only if map.HEADER says so.
          schema: {type: string, enum: [named, mapped], default: named}
      requestBody:
        required: true
        content:
          text/csv:
            schema: {type: string, format: binary}
          application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
            schema: {type: string, format: binary}
          multipart/form-data:
            schema:
              type: object
              properties:
                file: {type: string, format: binary}
          application/json:
            schema:
              type: object
              required: [links]
              additionalProperties: false
              properties:
                links: {type: array, minItems: 1, maxItems: 200000, items: {$ref: "#/components/schemas/Link"}}
      responses:
        "200":
          description: A dry run found every row good.
          content:
            application/json:
              schema:
                type: object
                required: [count, expired]
                properties:
                  count: {type: integer}
                  expired: {type: integer, description: Rows whose expiry has already passed.}
                  header_row: {type: integer, description: "The line of a table's header, or 0 for none."}
                  warnings: {$ref: "#/components/schemas/UploadWarnings"}
                  columns:
                    type: array
                    items:
                      type: object
                      required: [header]
                      properties:
                        header: {type: string}
                        field: {type: string, description: Absent if the column only comes back in the result.}
        "201":
          description: The same rows in the same order, with their short URLs.
          headers:
            Deferlink-Batch: {description: The batch's id., schema: {type: string}}
            Location: {description: The batch's path., schema: {type: string}}
            Deferlink-Warning: {description: "One for each warning, as in: hidden_rows; line=3; count=1", schema: {type: string}}
            Idempotent-Replayed: {description: Set if the key had been used before., schema: {type: boolean}}
          content:
            text/csv:
              schema: {type: string}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
              schema: {type: string, format: binary}
            application/json:
              schema:
                type: object
                required: [count, links]
                properties:
                  id: {type: string, description: The batch's. Empty for an import.}
                  count: {type: integer}
                  links: {type: array, items: {$ref: "#/components/schemas/Link"}}
                  warnings: {$ref: "#/components/schemas/UploadWarnings"}
        "400":
          description: The file or some rows are bad, and nothing was made.
          content:
            application/problem+json:
              schema:
                allOf:
                  - {$ref: "#/components/schemas/Problem"}
                  - type: object
                    properties:
                      bad_rows: {type: integer}
                      errors:
                        type: array
                        maxItems: 100
                        items:
                          type: object
                          required: [line, detail]
                          properties:
                            line: {type: integer, description: "The line of the file, or the place in the list, from 1."}
                            field: {type: string}
                            detail: {type: string}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/batches/clear-expired:
    parameters: [{$ref: "#/components/parameters/App"}]
    post:
      operationId: clearExpiredBatches
      tags: [links]
      summary: Delete every batch whose links have all expired.
      security: [{key: []}]
      responses:
        "200":
          description: How many batches were deleted.
          content:
            application/json:
              schema: {type: object, required: [deleted], properties: {deleted: {type: integer}}}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/batches/{key}:
    parameters:
      - {$ref: "#/components/parameters/App"}
      - {name: key, in: path, required: true, description: The batch's id. GET also takes its Idempotency-Key., schema: {type: string}}
    get:
      operationId: getBatchProgress
      tags: [links]
      summary: A batch, and how far it has come. By its Idempotency-Key it is 404 until the first links are made.
      security: [{key: []}]
      responses:
        "200": {$ref: "#/components/responses/Batch"}
        default: {$ref: "#/components/responses/Problem"}
    patch:
      operationId: patchBatch
      tags: [links]
      summary: Rename a batch, or change all its links in one step.
      description: >-
        A JSON merge patch of name and of any field of a link but its code. It is applied to each link, so params.x leaves
        their other parameters. Ending a batch's pause leaves disabled the links that were disabled one at a time.
      security: [{key: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {type: object}
      responses:
        "200": {$ref: "#/components/responses/Batch"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteBatch
      tags: [links]
      summary: Delete a batch and all its links. The app's results keep what they brought.
      security: [{key: []}]
      responses:
        "204": {description: The links have stopped working.}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/batches/{key}/links.csv:
    parameters: &file
      - {$ref: "#/components/parameters/App"}
      - {name: key, in: path, required: true, description: The batch's id., schema: {type: string}}
      - {name: format, in: query, schema: {type: string, enum: [csv, plain-csv, xlsx], default: csv}}
      - {name: columns, in: query, description: "The only columns, in this order, as in ref,short_url.", schema: {type: string}}
      - name: responded
        in: query
        description: >-
          Only the rows of those who responded, or who did not. Someone has responded if the link was followed
          on a phone or opened the app. A visit from a computer does not count.
        schema: {type: string, enum: ["yes", "no", "true", "false"]}
    get:
      operationId: downloadBatchLinks
      tags: [links]
      summary: A row for each link, in upload order, with short_url, ref, path, params, expires_at and status.
      security: [{key: []}]
      responses:
        "200": {$ref: "#/components/responses/BatchFile"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/batches/{key}/results.csv:
    parameters: *file
    get:
      operationId: downloadBatchResults
      tags: [links]
      summary: A row for each link, in upload order, with what has come of it over all time.
      description: >-
        short_url as it was given out, ref, clicks, opens, installs, first_click_at, first_open_at, first_install_at and status.
        Then come the batch's events and revenue, named as in a breakdown, and then responded (yes or no) and first_os, the system of the first visit.
      security: [{key: []}]
      parameters: [{$ref: "#/components/parameters/Units"}]
      responses:
        "200": {$ref: "#/components/responses/BatchFile"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/batches/{key}/qr.zip:
    parameters:
      - {$ref: "#/components/parameters/App"}
      - {name: key, in: path, required: true, description: The batch's id., schema: {type: string}}
    get:
      operationId: downloadBatchQRCodes
      tags: [links]
      summary: A ZIP file with a QR code for each link, as a PNG that is named by the link's ref, or else by its code.
      description: >-
        Each holds the short_url that links.csv has. Deleted links are left out. A ref that is repeated, or that had
        to be changed to make a file name, is followed by the code, as in "a_b (k7m2xq9).png". The file is sent while
        it is made, and the connection is broken if that fails.
      security: [{key: []}]
      parameters:
        - name: size
          in: query
          description: The least width of each image in pixels. It is rounded up to keep the modules sharp.
          schema: {type: integer, minimum: 64, maximum: 2048, default: 1024}
      responses:
        "200":
          description: The archive.
          content:
            application/zip:
              schema: {type: string, format: binary}
        default: {$ref: "#/components/responses/Problem"}
components:
  responses:
    Batch:
      description: The batch.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/Batch"}
    BatchFile:
      description: The file. A status is live, disabled, expired or deleted, and times are in the app's zone.
      content:
        text/csv:
          schema: {type: string}
        application/vnd.openxmlformats-officedocument.spreadsheetml.sheet:
          schema: {type: string, format: binary}
  schemas:
    UploadWarnings:
      type: array
      description: What may make a table's links other than meant. Absent if there is nothing.
      items:
        type: object
        required: [code, count, detail]
        properties:
          code:
            type: string
            description: >-
              hidden_rows, other_sheets, guessed_header, headerless, skipped_rows, no_recipient, hidden_column,
              published_column, overriding_column, readable_column, unused_column, unnamed_column, repeated_recipient,
              skipped_repeats, one_line, several_recipients, shortened_number, uncalculated_formula, old_host or no_own_host.
          line: {type: integer, description: The first line that it is about.}
          count: {type: integer, description: "How many rows, cells or sheets."}
          column: {type: integer, description: "The place of the column that it is about, from 1."}
          field: {type: string, description: "What that column sets, or could set."}
          detail: {type: string}
    Batch:
      type: object
      description: >-
        It also has those fields of a Link that all its rows shared or a PATCH has set, and likewise single parameters.
        An import, or an upload stored in format 1, has only created and total.
      required: [created, total]
      additionalProperties: true
      properties:
        id: {type: string}
        name: {type: string, maxLength: 100}
        total: {type: integer, description: The rows of the upload.}
        created: {type: integer, description: The rows that have been given their links.}
        created_at: {type: string, format: date-time}
        code_length: {type: integer}
        expired: {type: boolean, description: Every link has expired.}
        disabled: {type: boolean}
        expires_at: {type: string, format: date-time}
        path: {type: string}
