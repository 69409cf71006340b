openapi: 3.0.3
info:
  title: deferlink
  version: "1"
  description: >-
    Deferred deep links and install attribution. Routes and fields are only ever added, so ignore the fields you do not
    know. Admin routes refuse unknown fields and take bodies of up to 64 KiB; public routes ignore them and take 16 KiB.
    A GET with a key answers 400 to a filter that it cannot apply, and names any other query parameter that it does not
    take in a Deferlink-Warning header.
  license: {name: MIT}
paths:
  /healthz:
    get:
      operationId: live
      tags: [operations]
      summary: Whether the process runs. Give this one to a load balancer.
      responses:
        "200": {$ref: "#/components/responses/Healthy"}
  /readyz:
    get:
      operationId: ready
      tags: [operations]
      summary: Whether the store answers, and still holds its data.
      responses:
        "200": {$ref: "#/components/responses/Healthy"}
        default: {$ref: "#/components/responses/Problem"}
  /openapi.json:
    get:
      operationId: describe
      tags: [operations]
      summary: This document.
      responses:
        "200":
          description: An OpenAPI 3 document.
          content:
            application/json:
              schema: {type: object}
        default: {$ref: "#/components/responses/Problem"}
components:
  securitySchemes:
    key:
      type: http
      scheme: bearer
      description: The admin key or, where the operation does not say "admin key only", a key of the app.
  parameters:
    App:
      {name: app, in: path, required: true, schema: {type: string, maxLength: 40}}
    Code:
      {name: code, in: path, required: true, description: "In any letter case. To change or delete an imported link, give its code exactly.", schema: {type: string}}
    Cursor:
      {name: cursor, in: query, description: The next_cursor of the page before., schema: {type: string}}
    Limit:
      {name: limit, in: query, schema: {type: integer, minimum: 1, maximum: 500, default: 50}}
    Units:
      name: units
      in: query
      description: Whether money is written in minor units, as 15000, or in major ones, as 150.00.
      schema: {type: string, enum: [minor, major], default: minor}
  responses:
    Done:
      description: Done.
    Healthy:
      description: The server can take requests.
      content:
        application/json:
          schema:
            type: object
            required: [status]
            properties:
              status: {type: string, enum: [ok]}
              warning:
                type: string
                enum: [store_nearly_full, store_full]
                description: Only from /readyz, when the store is at least 80% full. A full store still serves links, so the status stays 200.
    Problem:
      description: An error. 429 and 503 are worth retrying.
      headers:
        Retry-After: {description: "Seconds to wait, with 429 and 503.", schema: {type: integer}}
      content:
        application/problem+json:
          schema: {$ref: "#/components/schemas/Problem"}
  schemas:
    Problem:
      type: object
      description: RFC 9457 problem details.
      required: [type, title, status, detail, code]
      properties:
        type: {type: string}
        title: {type: string}
        status: {type: integer}
        detail: {type: string, description: For people. It may change.}
        code:
          type: string
          description: For programs. It never changes.
          enum: [invalid_field, unknown_field, malformed_body, invalid_token, unauthorized, forbidden, not_found,
                 method_not_allowed, request_timeout, code_taken, conflict, link_expired, too_large, rate_limited,
                 internal, unavailable]
        field: {type: string, description: "The input at fault, such as android.stores[1]."}
