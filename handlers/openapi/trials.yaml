paths:
  /v1/apps/{app}/trials:
    parameters: [{$ref: "#/components/parameters/App"}]
    post:
      operationId: startTrial
      tags: [trials]
      summary: Begin to follow one phone through a link. Nothing of a trial reaches results, feeds, webhooks or the odds.
      description: A first launch that brings no token of the trial and is not matched to it cannot be told from a real one, and is counted.
      security: [{key: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema:
              type: object
              required: [link]
              properties:
                link: {type: string, maxLength: 64, description: The link's code.}
      responses:
        "201": {$ref: "#/components/responses/Trial"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/trials/{id}:
    parameters: [{$ref: "#/components/parameters/App"}, {$ref: "#/components/parameters/Trial"}]
    get:
      operationId: getTrial
      tags: [trials]
      summary: A trial's steps so far. It lasts 6 hours.
      security: [{key: []}]
      responses:
        "200": {$ref: "#/components/responses/Trial"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/trials/{id}/reset:
    parameters: [{$ref: "#/components/parameters/App"}, {$ref: "#/components/parameters/Trial"}]
    post:
      operationId: resetTrial
      tags: [trials]
      summary: Delete a trial, and begin another of its link with a new id and URL. The old URL then leads into the new trial.
      security: [{key: []}]
      responses:
        "201": {$ref: "#/components/responses/Trial"}
        default: {$ref: "#/components/responses/Problem"}
components:
  parameters:
    Trial: {name: id, in: path, required: true, schema: {type: string}}
  responses:
    Trial:
      description: The trial.
      content:
        application/json:
          schema:
            type: object
            required: [id, link, url, created_at, expires_at, steps, report]
            properties:
              id: {type: string}
              link: {type: string}
              url: {type: string, description: What the phone should open.}
              created_at: {type: string, format: date-time}
              expires_at: {type: string, format: date-time}
              repeat: {type: boolean, description: The trial took the place of one that a phone had begun.}
              steps: {type: array, maxItems: 100, items: {$ref: "#/components/schemas/TrialStep"}}
              report: {type: string, description: "The steps as text that can be published: it has no address, URL, id or token."}
  schemas:
    TrialStep:
      type: object
      additionalProperties: false
      required: [at, kind]
      properties:
        at: {type: string, format: date-time}
        kind:
          type: string
          enum: [page_loaded, click, second_report, store_tap, open, first_launch, tried, left, stayed, unsure, guide,
                 wechat_ready, wechat_error, tag_ready, tag_error]
        detail: {type: string, maxLength: 500, description: "The way that was tried, or an error as WeChat gave it."}
        address: {type: string}
        page:
          type: object
          description: The browser, and what its rule told the page to do.
          properties:
            user_agent: {type: string, maxLength: 500}
            os: {type: string}
            environment: {type: string}
            via: {type: string}
            automatic: {type: boolean}
            fallback: {type: string}
            store: {type: string}
            untrusted_proxy: {type: boolean}
        launch: {$ref: "#/components/schemas/Install"}
