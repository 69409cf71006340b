paths:
  /v1/apps/{app}/report-pages:
    parameters: [{$ref: "#/components/parameters/App"}]
    get:
      operationId: listReportPages
      tags: [results]
      summary: An app's report pages, newest first.
      security: [{key: []}]
      responses:
        "200":
          description: At most 50.
          content:
            application/json:
              schema:
                type: object
                required: [report_pages]
                properties:
                  report_pages: {type: array, items: {$ref: "#/components/schemas/ReportPage"}}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: createReportPage
      tags: [results]
      summary: Give each value of a dimension a URL that shows its own figures.
      security: [{key: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/ReportPageRequest"}
      responses:
        "201":
          description: The page.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ReportPage"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/report-pages/{id}:
    parameters: &page [{$ref: "#/components/parameters/App"}, {$ref: "#/components/parameters/ReportPage"}]
    get:
      operationId: getReportPage
      tags: [results]
      summary: A report page, also one that has expired.
      security: [{key: []}]
      responses:
        "200":
          description: The page.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/ReportPage"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteReportPage
      tags: [results]
      summary: End all URLs of a report page. Other servers follow within a few seconds.
      security: [{key: []}]
      responses:
        "204": {description: It is deleted.}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/report-pages/{id}/url:
    parameters: *page
    get:
      operationId: getReportPageURL
      tags: [results]
      summary: The URL of one value. It needs no traffic yet, and nothing is stored.
      security: [{key: []}]
      parameters:
        - name: value
          in: query
          required: true
          description: At most 100 characters. By link it is a code, a short URL or a batch's id, and by batch it is an id.
          schema: {type: string}
      responses:
        "200":
          description: The URL, on the app's own host if it has one.
          content:
            application/json:
              schema:
                type: object
                required: [url]
                properties:
                  url: {type: string}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/report-pages/{id}/urls.csv:
    parameters: *page
    get:
      operationId: downloadReportPageURLs
      tags: [results]
      summary: A URL for each value that a link has, or that was counted in the last 366 days.
      description: The columns are value, url, ref and short_url. The last two are empty unless exactly one link has the value.
      security: [{key: []}]
      parameters:
        - name: batch
          in: query
          description: A batch's id. The file then has a row for each of its links, in the order of the upload. It is required beyond 250,000 values.
          schema: {type: string}
        - {name: format, in: query, schema: {type: string, enum: [csv, plain-csv, xlsx], default: csv}}
      responses:
        "200":
          description: The table.
          content:
            text/csv:
              schema: {type: string}
            application/vnd.openxmlformats-officedocument.spreadsheetml.sheet: {}
        default: {$ref: "#/components/responses/Problem"}
  /v1/reports/{app}/{id}/{token}:
    get:
      operationId: showReportPage
      tags: [visitors]
      summary: The page of one value, for anyone who has its URL. Other parameters in the query are ignored.
      parameters:
        - {$ref: "#/components/parameters/App"}
        - {$ref: "#/components/parameters/ReportPage"}
        - {name: token, in: path, required: true, description: The value and its signature., schema: {type: string}}
        - {name: period, in: query, schema: {type: string, enum: ["7", "30", "90", this-month, last-month], default: "30"}}
        - {name: lang, in: query, description: "en or zh-CN. Without it, Accept-Language decides.", schema: {type: string}}
      responses:
        "200":
          description: The page.
          content:
            text/html: {}
        default:
          description: A page that says why there are no figures. It is 404 for a wrong URL or a deleted page, and 410 for an expired one.
          content:
            text/html: {}
            application/problem+json:
              schema: {$ref: "#/components/schemas/Problem"}
components:
  parameters:
    ReportPage: {name: id, in: path, required: true, schema: {type: string}}
  schemas:
    ReportPageRequest:
      type: object
      required: [name, by]
      properties:
        name: {type: string, maxLength: 100, description: The page's readers see it.}
        by: {type: string, description: "source, medium, campaign, link, batch, or param.NAME for one of the app's report_params."}
        figures:
          type: array
          minItems: 1
          maxItems: 20
          default: [clicks, installs]
          description: Fields of a breakdown's row, such as installs, events or verified_revenue, or entries of them, such as events.register or revenue.CNY.
          items: {type: string}
        expires_at: {type: string, format: date-time, description: "A time in the future. Without it, the page lasts until it is deleted."}
    ReportPage:
      allOf:
        - {$ref: "#/components/schemas/ReportPageRequest"}
        - type: object
          required: [id, figures, created_at]
          properties:
            id: {type: string}
            created_at: {type: string, format: date-time}
