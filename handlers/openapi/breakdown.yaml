paths:
  /v1/apps/{app}/breakdown:
    parameters: &selection
      - {$ref: "#/components/parameters/App"}
      - {name: by, in: query, required: true, description: "source, medium, campaign, link or param.NAME.", schema: {type: string}}
      - {name: from, in: query, description: As for results., schema: {type: string, format: date}}
      - {name: to, in: query, schema: {type: string, format: date}}
      - {name: campaign, in: query, schema: {type: string}}
      - name: sort
        in: query
        description: The figure to have the most of first, such as installs, events.register, revenue.CNY or retained.d7.
        schema: {type: string, default: clicks}
      - {$ref: "#/components/parameters/Cursor"}
      - {$ref: "#/components/parameters/Limit"}
    get:
      operationId: getBreakdown
      tags: [results]
      summary: Figures for each source, medium, campaign, link or value of a reported parameter.
      security: [{key: []}]
      responses:
        "200":
          description: A page of rows.
          content:
            application/json:
              schema:
                type: object
                required: [from, to, timezone, totals, rows]
                properties:
                  from: {type: string, format: date}
                  to: {type: string, format: date}
                  timezone: {type: string}
                  totals: {$ref: "#/components/schemas/Figures"}
                  incomplete: {$ref: "#/components/schemas/Gaps"}
                  next_cursor: {type: string}
                  rows:
                    type: array
                    items:
                      allOf:
                        - {$ref: "#/components/schemas/Figures"}
                        - type: object
                          required: [key]
                          properties:
                            key: {type: string}
                            name: {type: string, description: "A batch's name, or its id if it has none. Absent once it is deleted."}
                            kind:
                              type: string
                              enum: [other, none, organic, deleted, batch]
                              description: >-
                                Set if the row is no value that can be asked for: what could not be kept apart, what came by a link
                                without a value, what came by no link, a deleted link, or all links of the batch whose id is the key.
                                The first three come last, whatever the sort.
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/breakdown.csv:
    parameters: *selection
    get:
      operationId: downloadBreakdown
      tags: [results]
      summary: The same rows for a spreadsheet. Without a limit, all of them.
      security: [{key: []}]
      parameters: [{$ref: "#/components/parameters/Units"}]
      responses:
        "200":
          description: The table.
          content:
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Problem"}
