paths:
  /v1/apps:
    get:
      operationId: listApps
      tags: [apps]
      summary: The apps that the key reaches, by id.
      security: [{key: []}]
      parameters: [{$ref: "#/components/parameters/Cursor"}, {$ref: "#/components/parameters/Limit"}]
      responses:
        "200":
          description: A page of apps.
          content:
            application/json:
              schema:
                type: object
                required: [apps]
                properties:
                  apps: {type: array, items: {$ref: "#/components/schemas/App"}}
                  next_cursor: {type: string, description: Absent on the last page.}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}:
    parameters: [{$ref: "#/components/parameters/App"}]
    get:
      operationId: getApp
      tags: [apps]
      summary: One app.
      security: [{key: []}]
      responses:
        "200": {$ref: "#/components/responses/App"}
        default: {$ref: "#/components/responses/Problem"}
    put:
      operationId: putApp
      tags: [apps]
      summary: Create or replace an app. Admin key only.
      security: [{key: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/App"}
      responses:
        "200": {$ref: "#/components/responses/App"}
        "201": {$ref: "#/components/responses/App"}
        default: {$ref: "#/components/responses/Problem"}
    patch:
      operationId: patchApp
      tags: [apps]
      summary: Change some fields. Admin key only.
      security: [{key: []}]
      requestBody: {$ref: "#/components/requestBodies/MergePatch"}
      responses:
        "200": {$ref: "#/components/responses/App"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteApp
      tags: [apps]
      summary: Delete an app with its links, keys, installs and results. Admin key only.
      description: The app is gone when this answers, and its id and codes are free. Its data is removed in the background.
      security: [{key: []}]
      responses:
        "204": {$ref: "#/components/responses/Done"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/icon:
    parameters: [{$ref: "#/components/parameters/App"}]
    put:
      operationId: putIcon
      tags: [apps]
      summary: Upload the app's icon. Admin key only.
      description: >-
        The body is a PNG, JPEG, GIF or still WebP of up to 2 MiB and 2048 pixels each way, whatever its Content-Type. Its middle
        square is kept, at up to 300 pixels, and encoded anew.
      security: [{key: []}]
      requestBody:
        required: true
        content:
          image/*:
            schema: {type: string, format: binary}
      responses:
        "200": {$ref: "#/components/responses/App"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: deleteIcon
      tags: [apps]
      summary: Remove the uploaded icon, if there is one. Admin key only.
      security: [{key: []}]
      responses:
        "204": {$ref: "#/components/responses/Done"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/deletions:
    get:
      operationId: listDeletions
      tags: [apps]
      summary: The deleted apps whose data is still being removed. Admin key only.
      security: [{key: []}]
      responses:
        "200":
          description: The deletions, oldest first.
          content:
            application/json:
              schema:
                type: object
                required: [deletions]
                properties:
                  deletions:
                    type: array
                    items:
                      type: object
                      additionalProperties: false
                      required: [app, deleted_at, removed]
                      properties:
                        app: {type: string}
                        deleted_at: {type: string, format: date-time}
                        removed: {type: integer, description: "Links, installs and other records that have gone so far."}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/keys:
    parameters: [{$ref: "#/components/parameters/App"}]
    get:
      operationId: listKeys
      tags: [keys]
      summary: The app's keys. Admin key only.
      security: [{key: []}]
      responses:
        "200":
          description: The keys, oldest first, without their secrets.
          content:
            application/json:
              schema:
                type: object
                required: [keys]
                properties:
                  keys: {type: array, maxItems: 50, items: {$ref: "#/components/schemas/AppKey"}}
        default: {$ref: "#/components/responses/Problem"}
    post:
      operationId: issueKey
      tags: [keys]
      summary: Make a key that reaches this app's links, installs and results. Admin key only.
      description: >-
        Even a read-only key can see personal data: every install, user ids, and the phone numbers in batches.
        To show a promoter or an agency only their own figures, use /v1/apps/{app}/report-pages.
      security: [{key: []}]
      requestBody:
        required: true
        content:
          application/json:
            schema: {$ref: "#/components/schemas/AppKey"}
      responses:
        "201":
          description: The key. This is the only answer that holds its secret.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/AppKey"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/keys/{id}:
    parameters:
      - {$ref: "#/components/parameters/App"}
      - {name: id, in: path, required: true, schema: {type: string}}
    delete:
      operationId: revokeKey
      tags: [keys]
      summary: Revoke a key, at once. Admin key only.
      security: [{key: []}]
      responses:
        "204": {$ref: "#/components/responses/Done"}
        default: {$ref: "#/components/responses/Problem"}
components:
  requestBodies:
    MergePatch:
      required: true
      description: A JSON merge patch (RFC 7386). Objects merge, arrays are replaced, and null resets a field.
      content:
        application/json:
          schema: {type: object}
  responses:
    App:
      description: The app.
      content:
        application/json:
          schema: {$ref: "#/components/schemas/App"}
  schemas:
    WebURL: {type: string, maxLength: 2048, pattern: "^https?://"}
    FallbackURLs:
      type: object
      additionalProperties: false
      description: They take the store's place, and get the visitor's parameters. An app's are the default for its links, system by system.
      properties:
        android: {$ref: "#/components/schemas/WebURL"}
        ios: {$ref: "#/components/schemas/WebURL"}
        harmony: {$ref: "#/components/schemas/WebURL"}
        desktop: {$ref: "#/components/schemas/WebURL"}
    AppKey:
      type: object
      additionalProperties: false
      required: [name]
      properties:
        id: {type: string, readOnly: true}
        name: {type: string, maxLength: 100}
        read_only:
          type: boolean
          default: false
          description: >-
            The key gets 403 for anything but GET. It can still see personal data: every install, user ids, and the phone
            numbers in batches. To show a promoter or an agency only their own figures, use /v1/apps/{app}/report-pages.
        expires_at:
          type: string
          format: date-time
          description: From then on the key gets 401, and its console sessions end. It must not be in the past. Absent for no expiry.
        prefix: {type: string, readOnly: true, description: The key's first characters. Absent if an earlier release made the key.}
        last_used_at:
          type: string
          format: date-time
          readOnly: true
          description: >-
            The last request that the key was accepted for, in the API or the console, to within a minute. Absent if none has been
            recorded. Uses are not recorded while the store is full, and earlier releases recorded none.
        key: {type: string, readOnly: true}
        created_at: {type: string, format: date-time, readOnly: true}
    App:
      type: object
      additionalProperties: false
      required: [scheme]
      properties:
        id: {type: string, readOnly: true, pattern: "^[a-z0-9][a-z0-9_-]{0,39}$"}
        name: {type: string, maxLength: 100}
        scheme: {type: string, maxLength: 64, example: shop}
        icon_url: {$ref: "#/components/schemas/WebURL"}
        icon_path: {type: string, readOnly: true, description: "Where each of the app's hosts serves its uploaded icon, which takes icon_url's place."}
        page:
          type: object
          additionalProperties: false
          description: The app's brand on the landing page.
          properties:
            color: {type: string, example: "#e1251b", description: "Three or six hexadecimal digits, or rgb(). Text on it and links are made readable."}
            open_label: {type: string, maxLength: 40, description: "The Open button's words, in every language."}
            download_label: {type: string, maxLength: 40, description: "The Download button's words, unless it leads to a website or TestFlight."}
            footer: {type: string, maxLength: 200, description: Plain text. An ICP number in it links to the register.}
        web_url: {$ref: "#/components/schemas/WebURL"}
        fallback_urls: {$ref: "#/components/schemas/FallbackURLs"}
        disabled:
          type: boolean
          default: false
          description: >-
            While it is set, all the app's links and shares behave as disabled ones, though their own fields do not change.
            Its data, its reports and the events of installed apps carry on. A PUT that leaves it out enables the app.
        timezone: {type: string, default: UTC, description: The IANA zone whose days the results follow.}
        reengagement_window_seconds:
          type: integer
          minimum: 0
          maximum: 7776000
          default: 604800
          description: How long after an install opens a link its events are also credited to that link. 0 is off.
        report_params:
          type: array
          maxItems: 3
          description: The parameters, such as inviter, that results are broken down by from now on.
          items: {type: string}
        hosts:
          type: array
          maxItems: 8
          description: >-
            Host names of this app alone, such as https://s.shop.example. Its links are published on the first, and work on
            all of them and on the server's. A name that another app has is a 409.
          items: {type: string}
        origins:
          {type: array, maxItems: 20, items: {type: string}, description: Sites whose pages may use the web SDK.}
        android:
          type: object
          additionalProperties: false
          required: [package]
          properties:
            package: {type: string, maxLength: 200}
            cert_fingerprints:
              {type: array, maxItems: 10, items: {type: string}, description: "SHA-256, in any usual spelling."}
            stores:
              type: array
              description: Where the app is listed, best first.
              default: [play]
              items: {type: string, enum: [play, yingyongbao, huawei, honor, xiaomi, oppo, vivo, samsung, apk]}
            apk: {type: string, maxLength: 200, description: "A file in --apk-dir, or an https URL, which carries no token. It adds the store apk, last."}
            other_builds:
              type: array
              maxItems: 10
              description: Further packages for assetlinks.json. One with no certificates has the app's.
              items:
                type: object
                additionalProperties: false
                required: [package]
                properties:
                  package: {type: string, maxLength: 200}
                  cert_fingerprints: {type: array, maxItems: 10, items: {type: string}}
            get_login_creds: {type: boolean}
        ios:
          type: object
          additionalProperties: false
          properties:
            app_store_id: {type: string, description: "The number, or the App Store URL."}
            team_id: {type: string, maxLength: 10}
            bundle_id: {type: string, maxLength: 200}
            provider_token: {type: string, description: "The pt of App Store Connect's campaign links, or such a link."}
            other_builds:
              {type: array, maxItems: 10, items: {type: string, maxLength: 200}, description: "Bundle ids of the same team, or TEAMID.bundle.id."}
        harmony:
          type: object
          additionalProperties: false
          required: [bundle_name]
          properties:
            bundle_name: {type: string, maxLength: 200}
            app_identifier: {type: string, maxLength: 200}
        wechat:
          type: object
          additionalProperties: false
          required: [app_id]
          properties:
            app_id: {type: string, maxLength: 200, description: The Service Account's.}
            secret: {type: string, maxLength: 200, writeOnly: true, description: Leave it out to keep the stored one.}
            mobile_app_id: {type: string, maxLength: 200, description: The app's id on the Open Platform.}
            domain_file: {type: string, maxLength: 200, description: "The MP_verify_….txt to serve, by name."}
        matching:
          type: object
          additionalProperties: false
          properties:
            fingerprint: {type: boolean, default: true}
            clipboard: {type: boolean, default: false}
            window_seconds: {type: integer, minimum: 1, maximum: 604800, default: 86400}
            min_confidence: {type: number, minimum: 0.5, maximum: 1, default: 0.8}
            across_networks:
              type: boolean
              default: false
              description: >-
                Allows a guess at a click that went to the store from another network. Anyone can then ask for a stranger's
                destination by naming a common phone, so one address gets at most 3 such answers in 24 hours.
        code_prefix: {type: string, readOnly: true, description: Starts every generated code of the app.}
        created_at: {type: string, format: date-time, readOnly: true}
