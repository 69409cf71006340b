paths:
  /v1/events:
    post:
      operationId: trackEvent
      tags: [events]
      summary: An app reports something that its user did.
      description: It is credited to whatever brought the install, whose first launch must have been answered; otherwise 404.
      requestBody:
        required: true
        content:
          application/json:
            schema:
              allOf:
                - {$ref: "#/components/schemas/EventReport"}
                - {type: object, required: [app, install_id], properties: {app: {type: string}}}
      responses:
        "204":
          description: Done.
          headers:
            Deferlink-Day-Ends-In:
              description: Whole seconds until the day ends in the app's time zone. Absent if the event is of another day.
              schema: {type: integer, minimum: 0}
            Deferlink-Warning: {$ref: "#/components/headers/EventWarning"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/events:
    parameters: [{$ref: "#/components/parameters/App"}]
    get:
      operationId: listEvents
      tags: [events]
      summary: A feed of events that misses none, read as that of installs is.
      description: An event that is verified later comes again.
      security: [{key: []}]
      parameters:
        - {$ref: "#/components/parameters/UserFilter"}
        - {name: install_id, in: query, description: Only the events of this install., schema: {type: string}}
        - {name: order, in: query, schema: {type: string, enum: [oldest, newest], default: oldest}}
        - {$ref: "#/components/parameters/Cursor"}
        - {$ref: "#/components/parameters/Limit"}
      responses:
        "200":
          description: A page of events.
          content:
            application/json:
              schema:
                type: object
                required: [events, next_cursor, has_more]
                properties:
                  events: {type: array, items: {$ref: "#/components/schemas/Event"}}
                  next_cursor: {type: string}
                  has_more: {type: boolean}
                  incomplete: {$ref: "#/components/schemas/Incomplete"}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: trackVerifiedEvent
      tags: [events]
      summary: The app's backend reports an event, which is marked verified.
      description: >-
        It takes the place of an event of the same install and id that is not verified. With a user_id it needs no
        install_id, and goes to the install of the user's latest verified tie. If the user has none, the answer is 404.
      security: [{key: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/EventReport"}
      responses:
        "204":
          description: Done.
          headers:
            Deferlink-Warning: {$ref: "#/components/headers/EventWarning"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/event-names:
    parameters: [{$ref: "#/components/parameters/App"}]
    get:
      operationId: listEventNames
      tags: [events]
      summary: The names that results count events under. An app has room for 50, or 100 for verified events.
      security: [{key: []}]
      responses:
        "200":
          description: The names, in the order in which they first came.
          content:
            application/json:
              schema: {type: object, required: [names], properties: {names: {type: array, items: {type: string}}}}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/event-names/{name}:
    parameters:
      - {$ref: "#/components/parameters/App"}
      - {name: name, in: path, required: true, schema: {type: string}}
    delete:
      operationId: freeEventName
      tags: [events]
      summary: Make room for another name. What was counted under this one stays.
      security: [{key: []}]
      responses:
        "204": {$ref: "#/components/responses/Done"}
        default: {$ref: "#/components/responses/Problem"}
components:
  headers:
    EventWarning:
      description: One for each of duplicate_id, unknown_currency, too_many_currencies, too_many_names and user_not_tied that applies.
      schema: {type: string}
  schemas:
    Money:
      type: object
      required: [amount, currency]
      properties:
        amount: {type: integer, minimum: -100000000000, maximum: 100000000000, description: "Minor units, negative for a refund."}
        currency: {type: string, description: "An ISO 4217 code. Three letters that are not one are recorded too, with a warning."}
    EventReport:
      type: object
      required: [name]
      properties:
        install_id: {$ref: "#/components/schemas/InstallID"}
        id: {type: string, maxLength: 128, description: "The caller's. Within an install, a repeat counts once. A refund may have the id of its purchase. Required unless the name is active."}
        name: {type: string, maxLength: 64, description: "An event named active counts towards retention, and is not recorded."}
        revenue: {$ref: "#/components/schemas/Money"}
        user_id: {type: string, maxLength: 128}
        at: {type: string, format: date-time, description: "Within the last 90 days. By default now, as is a time up to a day ahead."}
        age_seconds: {type: integer, minimum: 0, writeOnly: true, description: "How long ago the event happened, for a sender whose clock may be wrong. It wins over at."}
        not_before: {type: string, format: date-time, writeOnly: true, description: "The server's time at its last answer before the event. If age_seconds reaches back past it, the sender's clock has jumped, and at is used."}
    Event:
      allOf:
        - {$ref: "#/components/schemas/EventReport"}
        - type: object
          required: [install_id, id, at, verified]
          properties:
            verified: {type: boolean, description: It came with a key.}
            recorded_at: {type: string, format: date-time, description: When the server wrote it.}
            by_user: {type: boolean, description: "It named no install, and went to that of its user."}
            reengagement:
              type: object
              description: The link that the install had last opened, if the event is also credited to it.
              required: [link, campaign, params, opened_at]
              properties:
                link: {type: string}
                campaign: {$ref: "#/components/schemas/Campaign"}
                params: {type: object, additionalProperties: {type: string}}
                opened_at: {type: string, format: date-time}
