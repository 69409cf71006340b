# How each browser and host app opens an app. docs/browsers.md explains the
# fields; a file given to --rules has this same form. After a change, run
# `go test ./internal/plan -run Table -update` to rewrite that page's table.
rules:
  # Android browsers
  - environment: chrome
    os: android
    open: [intent]
    auto: true
    fallback: browser
    evidence: high
    note: Ignores iframes. Loads the fallback even with the app installed if no gesture came first.
  - environment: firefox
    os: android
    open: [scheme]
    fallback: button
    evidence: medium
    note: Asks first. May prefer an intent's fallback to the installed app (fenix issue 23397).
  - environment: samsung
    os: android
    open: [intent]
    fallback: browser
    evidence: medium
    note: Top-level navigations only.
  - environment: [uc, qq-browser]
    os: android
    open: [iframe]
    fallback: button
    avoid_play: true
    evidence: medium
    note: No App Links, and no intent URLs in UC. May ask before leaving. Reports date from 2019.
  - environment: quark
    os: android
    open: [iframe]
    fallback: button
    avoid_play: true
    evidence: low
    note: Assumed to act like UC, whose engine it shares.
  - environment: "360"
    os: android
    open: [iframe]
    fallback: store
    avoid_play: true
    evidence: medium
    note: No App Links. No dialog is reported. Reports date from 2019.
  - environment: xiaomi
    os: android
    open: [scheme]
    fallback: button
    evidence: medium
    note: Asks first and remembers a Cancel. Ignores an intent's fallback.
  - environment: [huawei, honor, vivo, oppo]
    os: android
    open: [scheme]
    fallback: button
    evidence: low
    note: Asks first. App Links are unreliable.
  - environment: [other, safari]
    os: android
    open: [scheme]
    fallback: button
    evidence: low
    note: Small browsers may end an intent URL on an error page.

  # Android host apps
  - environment: wechat
    os: android
    open: [wechat-tag, yingyongbao, guide]
    fallback: guide
    blocked_stores: [play, maker, apk]
    evidence: high
    note: Blocks schemes, intent URLs and downloads.
  - environment: wecom
    os: android
    open: [yingyongbao, guide]
    fallback: guide
    blocked_stores: [play, maker, apk]
    evidence: low
    note: Assumed to act like WeChat without the open tag.
  - environment: qq
    os: android
    open: [scheme]
    fallback: guide
    blocked_stores: [play, maker, apk]
    evidence: medium
    note: Lets schemes through. Reports are old.
  - environment: baidu
    os: android
    open: [guide]
    fallback: guide
    blocked_stores: [maker, apk]
    avoid_play: true
    evidence: medium
    note: Opens only its partners' schemes.
  - environment: [dingtalk, feishu]
    os: android
    open: [scheme]
    fallback: guide
    blocked_stores: [maker, apk]
    avoid_play: true
    evidence: low
    note: Usually lets schemes through.
  - environment: [facebook, instagram, line]
    os: android
    open: [intent]
    fallback: button
    blocked_stores: [maker, apk]
    evidence: medium
    note: Hands intent URLs to the system, sometimes after asking.
  - environment: tiktok
    os: android
    open: [guide]
    fallback: guide
    blocked_stores: [maker, apk]
    evidence: medium
    note: Intent URLs are unreliable.
  - environment: webview
    os: android
    open: [scheme]
    fallback: guide
    blocked_stores: [maker, apk]
    evidence: medium
    note: Does whatever its host app implements.

  # iOS browsers
  - environment: safari
    os: ios
    open: [applink, scheme]
    fallback: button
    evidence: high
    note: A scheme raises a dialog, or an error alert without the app, so it waits for a tap.
  - environment: [chrome, firefox]
    os: ios
    open: [applink, scheme]
    fallback: button
    evidence: medium
    note: No intent URLs.
  - environment: [uc, qq-browser]
    os: ios
    open: [scheme]
    fallback: button
    evidence: medium
    note: No universal links. Reports date from 2019.
  - environment: [quark, "360"]
    os: ios
    open: [scheme]
    fallback: button
    evidence: low
    note: Assumed to act like UC.
  - environment: [other, samsung, xiaomi, huawei, honor, vivo, oppo]
    os: ios
    open: [applink, scheme]
    fallback: button
    evidence: low
    note: Assumed to act like Safari, whose engine they must use.

  # iOS host apps
  - environment: wechat
    os: ios
    open: [wechat-tag, applink, guide]
    fallback: guide
    evidence: medium
    note: Blocks schemes. Universal links work from WeChat 7.0.5.
  - environment: wecom
    os: ios
    open: [applink, guide]
    fallback: guide
    evidence: low
    note: Assumed to act like WeChat without the open tag.
  - environment: qq
    os: ios
    open: [scheme]
    fallback: guide
    evidence: low
    note: No universal links. Reports on schemes conflict.
  - environment: baidu
    os: ios
    open: [applink, guide]
    fallback: guide
    evidence: medium
    note: Opens only its partners' schemes.
  - environment: [dingtalk, feishu, webview]
    os: ios
    open: [applink, scheme]
    fallback: guide
    evidence: low
    note: Usually lets both through.
  - environment: [facebook, line]
    os: ios
    open: [applink, scheme]
    fallback: guide
    evidence: medium
    note: Opens apps from a tap inside the page.
  - environment: [instagram, tiktok]
    os: ios
    open: [guide]
    fallback: guide
    evidence: medium
    note: Ways out are undocumented and keep closing.

  # HarmonyOS NEXT
  - environment: [huawei, other]
    os: harmony
    open: [applink, scheme]
    fallback: button
    evidence: high
    note: App Linking needs another host. A scheme raises a dialog.
  - environment: [chrome, safari, firefox, samsung, uc, quark, qq-browser, "360", xiaomi, honor, vivo, oppo]
    os: harmony
    open: [scheme]
    fallback: button
    evidence: low
    note: Assumed to pass schemes to the system.
  - environment: wechat
    os: harmony
    open: [wechat-tag, guide]
    fallback: guide
    blocked_stores: [appgallery]
    evidence: medium
    note: No App Linking. The open tag works from WeChat 1.0.3.53.
  - environment: [wecom, baidu, tiktok, instagram]
    os: harmony
    open: [guide]
    fallback: guide
    blocked_stores: [appgallery]
    evidence: low
    note: Assumed to block leaving, as on other systems.
  - environment: [qq, dingtalk, feishu, facebook, line, webview]
    os: harmony
    open: [scheme]
    fallback: guide
    evidence: low
    note: Assumed to pass schemes to the system.

  # Host apps that keep their visitors on every system
  - environment: weibo
    os: [android, ios, harmony]
    open: [guide]
    fallback: guide
    blocked_stores: [play, maker, yingyongbao, apk, app-store, appgallery]
    evidence: medium
    note: Opens only its partners' apps, and blocks stores too.
  - environment: [douyin, xiaohongshu, alipay]
    os: [android, ios, harmony]
    open: [guide]
    fallback: guide
    blocked_stores: [play, maker, yingyongbao, apk, app-store, appgallery]
    evidence: low
    note: Said to open only listed apps and stores.
