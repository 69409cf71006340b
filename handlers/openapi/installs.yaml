paths:
  /v1/apps/{app}/installs:
    parameters: &filters
      - {$ref: "#/components/parameters/App"}
      - {$ref: "#/components/parameters/UserFilter"}
      - {name: batch, in: query, description: A batch's id., schema: {type: string}}
      - {name: link, in: query, description: A link's code., schema: {type: string}}
      - {name: campaign, in: query, schema: {type: string}}
      - {name: source, in: query, schema: {type: string}}
      - {name: medium, in: query, schema: {type: string}}
      - {name: param.NAME, in: query, description: "A parameter's value, as in param.inviter=7.", schema: {type: string}}
      - name: without
        in: query
        description: source, medium, campaign or param.NAME for launches that have a link and no such value; link for those with no link.
        schema: {type: string}
      - name: outcome
        in: query
        description: install is any of the others. None of them has existing users.
        schema: {type: string, enum: [exact, guessed, organic, install]}
      - name: flag
        in: query
        description: any is what installs_flagged counts, so it leaves out existing users.
        schema: {type: string, enum: [any, no_click, too_fast, installed_before_click, network_burst, existing_user]}
      - {name: os, in: query, schema: {type: string, enum: [android, ios, harmony, desktop, unknown]}}
      - {name: from, in: query, description: The first day on which a launch was counted., schema: {type: string, format: date}}
      - {name: to, in: query, description: The last such day., schema: {type: string, format: date}}
    get:
      operationId: listInstalls
      tags: [installs]
      summary: A feed of first launches that misses none.
      description: >-
        Keep next_cursor and poll with it. A miss that later becomes a match comes again, as the match. A cursor is good
        for one order, and does not survive export and import. A filtered page reads about 20,000 records at most, so it can
        be short or empty while has_more is true.
      security: [{key: []}]
      parameters:
        - {name: order, in: query, schema: {type: string, enum: [oldest, newest], default: oldest}}
        - {$ref: "#/components/parameters/Cursor"}
        - {$ref: "#/components/parameters/Limit"}
      responses:
        "200":
          description: A page of first launches, without their candidates.
          content:
            application/json:
              schema:
                type: object
                required: [installs, next_cursor, has_more]
                properties:
                  installs: {type: array, items: {$ref: "#/components/schemas/Install"}}
                  next_cursor: {type: string}
                  has_more: {type: boolean, description: False once the feed has been read to its present end.}
                  incomplete: {$ref: "#/components/schemas/Incomplete"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/installs.csv:
    parameters: *filters
    get:
      operationId: downloadInstalls
      tags: [installs]
      summary: All first launches that pass the filters, oldest first, with times in the app's zone.
      security: [{key: []}]
      responses:
        "200":
          description: A row for each first launch, with a column for each reported parameter, and its users and verified events.
          content:
            text/csv:
              schema: {type: string}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/installs/{install_id}:
    parameters: [{$ref: "#/components/parameters/App"}, {$ref: "#/components/parameters/InstallID"}]
    get:
      operationId: getInstall
      tags: [installs]
      summary: A first launch's answer, and why it was given.
      security: [{key: []}]
      responses:
        "200":
          description: The first launch.
          content:
            application/json:
              schema: {$ref: "#/components/schemas/Install"}
        default: {$ref: "#/components/responses/Problem"}
    delete:
      operationId: eraseInstall
      tags: [installs]
      summary: Delete all that is stored about an install, its events and the device signals of its click included. Totals stay, and its click stays taken.
      security: [{key: []}]
      responses:
        "204": {$ref: "#/components/responses/Done"}
        default: {$ref: "#/components/responses/Problem"}
  /v1/apps/{app}/installs/{install_id}/reset:
    parameters: [{$ref: "#/components/parameters/App"}, {$ref: "#/components/parameters/InstallID"}]
    post:
      operationId: resetInstall
      tags: [installs]
      summary: Take an install and its events out of the feed and the results, and free its click, so that a test can be run again.
      security: [{key: []}]
      responses:
        "204": {$ref: "#/components/responses/Done"}
        default: {$ref: "#/components/responses/Problem"}
components:
  parameters:
    InstallID: {name: install_id, in: path, required: true, schema: {type: string}}
  schemas:
    Install:
      allOf:
        - {$ref: "#/components/schemas/Answer"}
        - type: object
          required: [install_id, at, os, flags]
          properties:
            install_id: {type: string}
            at: {type: string, format: date-time}
            os: {type: string}
            environment: {type: string, description: The browser of the matched click.}
            flags:
              type: array
              description: Why the install may not be what it seems.
              items: {type: string, enum: [no_click, too_fast, installed_before_click, network_burst, existing_user]}
            tokens:
              type: array
              description: What each exact channel that the app sent held.
              items:
                type: object
                additionalProperties: false
                properties:
                  channel: {type: string, enum: [referrer, apk, clipboard]}
                  verdict: {type: string, enum: [valid, absent, invalid, other_app, expired, link_gone, already_claimed]}
            refused_click:
              type: object
              additionalProperties: false
              description: The click behind the reason expired or already_claimed. Older records lack it.
              required: [cause]
              properties:
                cause: {type: string, enum: [too_old, already_claimed, link_disabled, link_deleted, link_expired]}
                click_id: {type: string}
                clicked_at: {type: string, format: date-time}
                link: {type: string}
            ignored_params:
              type: array
              maxItems: 3
              description: Names of parameters in the visited URL that are not among the link's open_params. Known click ids such as fbclid are left out.
              items: {type: string}
            events: {type: array, description: Not in the feed., items: {$ref: "#/components/schemas/Event"}}
            guess: {$ref: "#/components/schemas/Guess"}
            candidates:
              type: array
              maxItems: 7
              description: The likeliest clicks, then some that were ruled out. Kept for the app's window only.
              items: {$ref: "#/components/schemas/Candidate"}
    Guess:
      type: object
      additionalProperties: false
      description: Set if device signals were weighed. best, rivals, claimed, unseen and organic add up to 1.
      properties:
        clicks: {type: integer, description: Clicks from the launch's network that were weighed.}
        unread: {type: integer, description: "Older sightings that were cut off, up to 10,000."}
        elsewhere: {type: integer, description: "Store taps from other networks that were weighed, with matching.across_networks."}
        across_networks: {type: boolean, description: The answer is a click from another network.}
        across_networks_limited: {type: boolean, description: "It would have been, but the address has had its 3 such answers in 24 hours."}
        private_address: {type: boolean, description: "The server saw no public address: check --trusted-proxies."}
        min_confidence: {type: number}
        best: {type: number, description: That the user's own click leads to the likeliest destination.}
        rivals: {type: number, description: That it leads elsewhere.}
        claimed: {type: number, description: That another install holds it.}
        unseen: {type: number, description: That it was cut off.}
        organic: {type: number, description: That the user made none of the clicks that were weighed or cut off.}
    Candidate:
      type: object
      additionalProperties: false
      properties:
        click_id: {type: string}
        clicked_at: {type: string, format: date-time}
        link: {type: string}
        environment: {type: string}
        probability: {type: number}
        params: {type: string, description: "The visitor's own parameters, as a query."}
        effects:
          type: array
          description: The factors multiply to the click's odds against organic.
          items:
            type: object
            additionalProperties: false
            properties:
              signal:
                type: string
                enum: [os, screen, model, os_version, language, timezone, installed_at, address, delay, other_visits, claim, store_tap, ip_family, across_networks]
              verdict: {type: string, enum: [agrees, unknown, masked, differs, contradicts]}
              click: {type: string}
              app: {type: string}
              factor: {type: number}
