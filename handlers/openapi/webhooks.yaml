paths:
  /v1/apps/{app}/webhooks:
    parameters: [{$ref: "#/components/parameters/App"}]
    get:
      operationId: listWebhooks
      tags: [webhooks]
      summary: An app's webhooks, oldest first. Every webhook route needs the admin key.
      security: [{key: []}]
      responses:
        "200":
          description: At most 10.
          content:
            application/json:
              schema:
                type: object
                required: [webhooks]
                properties:
                  webhooks: {type: array, items: {$ref: "#/components/schemas/Webhook"}}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: createWebhook
      tags: [webhooks]
      summary: Have a backend told of what is recorded from now on.
      description: Each message is a POST of a WebhookMessage, signed by Standard Webhooks 1.0.0.
      security: [{key: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/WebhookRequest"}
      responses:
        "201":
          description: The webhook, with its secret.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Webhook"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/webhooks/{id}:
    parameters: [{$ref: "#/components/parameters/App"}, {$ref: "#/components/parameters/Webhook"}]
    get:
      operationId: getWebhook
      tags: [webhooks]
      summary: A webhook and how it is doing.
      security: [{key: []}]
      responses:
        "200":
          description: The webhook.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Webhook"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteWebhook
      tags: [webhooks]
      summary: Delete a webhook with what waits for it.
      security: [{key: []}]
      responses:
        "204": {$ref: "#/components/responses/Done"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/webhooks/{id}/enable:
    parameters: [{$ref: "#/components/parameters/App"}, {$ref: "#/components/parameters/Webhook"}]
    post:
      operationId: enableWebhook
      tags: [webhooks]
      summary: Go on where a disabled or paused webhook stopped, and try all that waits at once.
      security: [{key: []}]
      responses:
        "204": {$ref: "#/components/responses/Done"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/webhooks/{id}/rotate-secret:
    parameters: [{$ref: "#/components/parameters/App"}, {$ref: "#/components/parameters/Webhook"}]
    post:
      operationId: rotateWebhookSecret
      tags: [webhooks]
      summary: Replace a webhook's secret. The old one signs as well for 24 hours.
      description: A secret can be replaced 5 times in 24 hours. After that the answer is 409.
      security: [{key: []}]
      responses:
        "200":
          description: The webhook, with its new secret.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Webhook"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/webhooks/{id}/test:
    parameters: [{$ref: "#/components/parameters/App"}, {$ref: "#/components/parameters/Webhook"}]
    post:
      operationId: testWebhook
      tags: [webhooks]
      summary: Send a message of type webhook.test, once, and wait for the answer.
      security: [{key: []}]
      responses:
        "200":
          description: How it went, whether or not the endpoint accepted it.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Delivery"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/webhooks/{id}/deliveries:
    parameters: [{$ref: "#/components/parameters/App"}, {$ref: "#/components/parameters/Webhook"}]
    get:
      operationId: listDeliveries
      tags: [webhooks]
      summary: The 50 messages that have waited longest, and the last 50 of each other status.
      security: [{key: []}]
      responses:
        "200":
          description: Newest first.
          content:
            application/json:
              schema:
                type: object
                required: [deliveries]
                properties:
                  deliveries: {type: array, items: {$ref: "#/components/schemas/Delivery"}}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/webhooks/{id}/deliveries/{message}/resend:
    parameters: [{$ref: "#/components/parameters/App"}, {$ref: "#/components/parameters/Webhook"}, {name: message, in: path, required: true, schema: {type: string}}]
    post:
      operationId: resendDelivery
      tags: [webhooks]
      summary: Send a message again under its id, once, and wait for the answer.
      security: [{key: []}]
      responses:
        "200":
          description: How it went, whether or not the endpoint accepted it.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Delivery"}
        default: {$ref: "#/components/responses/Problem"}
components:
  parameters:
    Webhook: {name: id, in: path, required: true, schema: {type: string}}
  schemas:
    WebhookRequest:
      type: object
      required: [url, events]
      properties:
        url:
          type: string
          maxLength: 2048
          description: >-
            http or https, at a public address or one within --webhook-allow. A user and password in it are sent as
            Basic authentication, and are left out of every answer. The URL of a DingTalk, WeCom, Feishu or Lark bot is refused.
        events: {type: array, minItems: 1, items: {type: string, enum: [install.matched, install.organic, event.recorded]}}
    Webhook:
      allOf:
        - {$ref: "#/components/schemas/WebhookRequest"}
        - type: object
          required: [id, created_at, disabled, failures, waiting]
          properties:
            id: {type: string}
            created_at: {type: string, format: date-time}
            secret: {type: string, description: Only in the answer that creates or replaces it.}
            old_secret_expires_at: {type: string, format: date-time, description: When the secret that was replaced last stops signing.}
            basic_auth: {type: boolean, description: The URL was given with a user or a password.}
            disabled: {type: boolean, description: The endpoint has answered 410.}
            failures: {type: integer, description: Tries in a row in which it accepted nothing.}
            paused_until: {type: string, format: date-time, description: No message is retried before this. A new one waits only if the endpoint sent Retry-After.}
            accepted_at: {type: string, format: date-time, description: When it last accepted a message.}
            waiting: {type: integer, description: Messages that are owed and not yet accepted.}
            more_waiting: {type: boolean, description: There may be more than were counted in waiting.}
    WebhookType: {type: string, enum: [install.matched, install.organic, event.recorded, webhook.test]}
    WebhookMessage:
      type: object
      required: [type, timestamp, data]
      properties:
        type: {$ref: "#/components/schemas/WebhookType"}
        timestamp: {type: string, format: date-time, description: When the record was written.}
        data:
          anyOf:
            - {$ref: "#/components/schemas/Install"}
            - allOf:
                - {$ref: "#/components/schemas/Event"}
                - {type: object, required: [install], properties: {install: {$ref: "#/components/schemas/Install"}}}
            - {type: object, description: A test., required: [app, webhook], properties: {app: {type: string}, webhook: {type: string}}}
    Delivery:
      type: object
      required: [id, type, timestamp, status, attempts]
      properties:
        id: {type: string, description: The webhook-id header.}
        type: {$ref: "#/components/schemas/WebhookType"}
        timestamp: {type: string, format: date-time}
        status:
          type: string
          enum: [pending, delivered, failed, withdrawn]
          description: >-
            It is withdrawn if its record was erased, expired or was replaced before the endpoint accepted it.
            It stays delivered if a repeat fails; last_attempt says how the repeat went.
        attempts: {type: integer}
        first_attempt_at: {type: string, format: date-time}
        next_attempt_at: {type: string, format: date-time}
        last_attempt:
          type: object
          required: [at]
          properties:
            at: {type: string, format: date-time}
            http_status: {type: integer}
            failure: {type: string, enum: [blocked, timeout, unreachable], description: Why there was no answer.}
            detail: {type: string}
        install_id: {type: string, description: Absent once the record has gone.}
        event_name: {type: string}
