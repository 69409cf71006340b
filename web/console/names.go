package console

import "github.com/deferlink/deferlink/internal/link"

// Each table gives the English for the API's names. Every value needs a translation in zh/phrases.
var (
	notices = map[string]string{
		"app-created": "The app is registered. Here is what is left to do.", "app-deleted": "The app is deleted.",
		"app-disabled": "The app is disabled.", "app-enabled": "The app is enabled. Links and batches that were disabled on their own stay disabled.",
		"webhook-deleted": "The webhook is deleted.", "webhook-enabled": "The waiting messages will be tried now. Reload to see how it went.", "webhook-accepted": "Your backend accepted the message.",
		"key-repeated":     "That form was already sent, so no second key was made. If you did not copy the key, revoke it and make another.",
		"webhook-repeated": "That form was already sent, so nothing was done again. If you did not copy the secret, replace it on the webhook's page.",
		"saved":            "Saved.", "link-created": "The link is ready to share.", "link-deleted": "The link is deleted.",
		"link-restored":  "The link is put back.",
		"batch-disabled": "The batch is disabled.", "batch-enabled": "The batch is enabled. Links that were disabled one at a time stay disabled.",
		"batch-all-enabled": "All links of the batch are enabled.", "no-batch-expired": "No batch has expired, so nothing was deleted.",
		"batch-deleted": "The batch is deleted.", "batches-cleared": "The expired batches are deleted.",
		"disabled": "The link is disabled.", "enabled": "The link is enabled.", "revoked": "The key is revoked.",
		"report-page-created": "The report page is ready. Now give out its URLs.", "report-page-deleted": "The report page is deleted, and its URLs no longer work.",
		"share-disabled": "The share is disabled.", "share-enabled": "The share is enabled.",
		"reset": "The install and its events are out of the results, and it can be matched anew.", "erased": "The record is erased.",
		"user-erased": "The user's events are erased, and so are the installs that nobody else has used.", "name-freed": "The name is freed.",
		"ref-cleared": "The reference is removed from every batch. Its links keep working.", "ref-absent": "No batch has that reference, so nothing was changed.",
	}
	systemNames = map[string]string{
		"android": "Android", "ios": "iOS", "harmony": "HarmonyOS", "desktop": "Computer", "unknown": "Unknown",
	}
	browserNames = map[string]string{
		"chrome": "Chrome", "safari": "Safari", "firefox": "Firefox", "samsung": "Samsung Internet", "wechat": "WeChat",
		"wecom": "WeCom", "qq": "QQ", "qq-browser": "QQ Browser", "uc": "UC Browser", "quark": "Quark", "360": "360 Browser",
		"baidu": "Baidu", "weibo": "Weibo", "douyin": "Douyin", "xiaohongshu": "Xiaohongshu", "dingtalk": "DingTalk",
		"feishu": "Feishu", "alipay": "Alipay", "xiaomi": "Xiaomi Browser", "huawei": "Huawei Browser", "honor": "Honor Browser",
		"vivo": "vivo Browser", "oppo": "OPPO Browser", "facebook": "Facebook", "instagram": "Instagram", "tiktok": "TikTok",
		"line": "LINE", "webview": "Other apps", "other": "Other browsers", "bot": "Bots", "none": "No browser",
	}
	storeNames = map[string]string{
		"play": "Google Play", "yingyongbao": "Yingyongbao", "huawei": "Huawei AppGallery", "honor": "Honor App Market",
		"xiaomi": "Xiaomi App Store", "oppo": "OPPO App Market", "vivo": "vivo App Store", "samsung": "Galaxy Store",
		"apk": "APK download", "app-store": "App Store", "appgallery": "Huawei AppGallery", "market": "The phone's own store",
		"testflight": "TestFlight", "download": "The download page",
		"web": "The web page", "guide": "Asks to open it in a browser", "": "Nowhere to go: add a store or a web page",
	}
	channelNames = map[string]string{"referrer": "Store referrer", "apk": "APK download", "clipboard": "Clipboard", "fingerprint": "Device signals"}
	reasonNames  = map[string]string{
		"no_candidate": "Organic", "ambiguous": "Too close to call", "low_confidence": "Not sure enough",
		"expired": "Expired", "already_claimed": "Already claimed", "fingerprinting_off": "Organic",
	}
	// causeNames are more exact than reasonNames. Their keys are refusals and tokens' verdicts.
	causeNames = map[string]string{
		"invalid": "Damaged token", "other_app": "Another app's token", "too_old": "Click too old", "expired": "Click too old",
		"link_disabled": "Link disabled", "link_deleted": "Link deleted", "link_expired": "Link expired", "link_gone": "Link disabled or deleted",
	}
	filterNames = map[string]string{
		"source": "Source", "medium": "Medium", "campaign": "Campaign", "link": "Link", "os": "System", "environment": "Browser",
		"batch": "Batch", "outcome": "Outcome", "flag": "Flag", "without": "Not set", "from": "From", "to": "To", "user_id": "User ID",
	}
	outcomeNames = map[string]string{"install": "Any install", "exact": "Exact", "guessed": "Guessed", "organic": "Organic"}
	flagNames    = map[string]string{
		"any": "Any flagged install", "no_click": "No click seen", "too_fast": "Too fast", "installed_before_click": "Installed before the click",
		"network_burst": "Many from one network", "existing_user": "Existing user",
	}
	flagMeanings = map[string]string{
		"no_click":               "It brought a token, but the link's page never reported the visit. A script does this, and so can a blocked or slow page.",
		"too_fast":               "It launched sooner after the click than a person can download an app. Your own tests can do this too.",
		"installed_before_click": "The app was on the phone before the click, so the link did not bring this install.",
		"network_burst":          "Unusually many installs came from one network in a short time: a device farm, or an office or event.",
		"existing_user":          "The app had been installed long before it first reported. This is not counted as an install.",
	}
	flagAdvice = map[string]string{
		"no_click":               "Hold any reward until your backend has verified an event.",
		"too_fast":               "Hold any reward, and look at the inviter's other installs.",
		"installed_before_click": "Do not pay for it as a new install.",
		"network_burst":          "Check whether these users come back or buy before you pay.",
		"existing_user":          "There is nothing to do. Expect many just after the SDK is added.",
	}
	tokenVerdicts = map[string]string{
		"valid": "It held a valid click token.", "absent": "It held no click token.", "invalid": "Its token was damaged or not made by this server.",
		"other_app": "Its token belongs to another app.", "expired": "Its token was too old.",
		"link_gone": "Its link has been deleted or disabled.", "already_claimed": "Its click already belongs to another install.",
	}
	signalNames = map[string]string{
		"os": "System", "screen": "Screen", "model": "Model", "os_version": "System version", "language": "Language", "timezone": "Time zone",
		"installed_at": "Install time", "address": "Network address", "delay": "Time since the click",
		"other_visits": "Other visits from this phone", "claim": "Claimed by another install",
		"store_tap": "Went to the store", "ip_family": "IPv4 or IPv6", "across_networks": "Network",
	}
	signalVerdicts = map[string]string{
		"agrees": "Agrees", "unknown": "Unknown", "masked": "Masked by the browser", "differs": "Differs", "contradicts": "Rules it out",
	}
	fieldNames = withLinkFields(map[string]string{
		"short_url": "Short link", "report_params": "Parameters to report by", "from": "From", "to": "To", "q": "Search",
		"name": "Name", "id": "ID", "scheme": "URL scheme", "timezone": "Time zone", "page.color": "Brand colour", "icon_url": "Icon URL",
		"page.open_label": "Open button", "page.download_label": "Download button", "page.footer": "Footer", "android.package": "Package name",
		"android.apk": "APK file", "android.cert_fingerprints": "Signing certificates", "android.other_builds": "Other builds",
		"first_store": "Preferred store", "ios.app_store_id": "App Store ID", "ios.team_id": "Team ID", "ios.bundle_id": "Bundle ID",
		"ios.provider_token": "Provider token", "ios.other_builds": "Other builds", "harmony.bundle_name": "Bundle name",
		"harmony.app_identifier": "APP ID", "wechat.app_id": "Service Account AppID", "wechat.secret": "AppSecret",
		"wechat.mobile_app_id": "Mobile app AppID", "wechat.domain_file": "Domain check file",
		"matching.fingerprint": "Guess from device signals", "matching.clipboard": "Pass the click through the clipboard",
		"matching.window_seconds": "Hours in which to guess", "matching.min_confidence": "Least confidence, in percent",
		"matching.across_networks": "Guess across networks", "hosts": "Domains", "origins": "Sites that may use it",
		"by": "One URL for each", "figures": "Figures to show", "batch": "Batch",
		"android.stores": "Stores that list the app", "confirm": "Confirmation", "reengagement_window_seconds": "Days of credit after an open",
	})
	actionNames = map[string]string{ //nolint:gosec // These are words about secrets, not secrets.
		"app.created": "Registered the app", "app.updated": "Changed the settings", "app.deleted": "Deleted the app",
		"link.created": "Made a link", "link.updated": "Changed a link", "link.deleted": "Deleted a link",
		"link.restored": "Put a link back", "links.imported": "Began to import links", "batch.created": "Made a batch",
		"batch.resumed": "Went on with a batch", "batch.updated": "Changed a batch", "batch.deleted": "Deleted a batch",
		"key.created": "Made a key", "key.revoked": "Revoked a key", "admin_key.replaced": "Replaced the admin key",
		"signing_key.rotated": "Replaced the key that signs tokens", "webhook.created": "Added a webhook", "webhook.deleted": "Deleted a webhook",
		"webhook.enabled": "Enabled or retried a webhook", "webhook.secret_rotated": "Replaced a webhook's secret", "webhook.tested": "Tested a webhook",
		"webhook.message_resent": "Sent a webhook's message again", "report_page.created": "Made a report page", "report_page.deleted": "Deleted a report page",
		"install.reset": "Reset an install", "install.erased": "Erased an install", "user.erased": "Erased a user",
		"ref.erased": "Erased a reference from the batches", "event_name.freed": "Freed an event name", "detail.dropped": "Dropped old detail",
		"trial.started": "Tried a link", "trial.reset": "Reset a trial", "installs.downloaded": "Downloaded first launches",
		"breakdown.downloaded": "Downloaded a breakdown", "batch.downloaded": "Downloaded a batch's file", "report_page.downloaded": "Downloaded the URLs of a report page",
		"request.made": "Made another change",
	}
	// activityFields are the fields of the activity log that no form has, or that a form gives in other units.
	activityFields = map[string]string{
		"total": "Rows", "rows": "Rows", "file": "File",
		"by": "Grouped by", "columns": "Columns", "responded": "Responded",
		"param": "Parameter", "install_id": "Install ID", "origin": "Server",
		"events": "Events", "read_only": "Read-only", "template": "Template",
		"batch": "Batch", "icon_path": "Icon", "imported": "Imported",
		"figures": "Figures", "disabled": "Disabled", "revoke": "Old tokens are revoked",
		"matching.window_seconds": "Seconds in which to guess", "matching.min_confidence": "Least confidence", "reengagement_window_seconds": "Seconds of credit after an open",
	}
	sectionNames  = map[string]string{"android": "Android", "ios": "iOS", "harmony": "HarmonyOS", "wechat": "WeChat"}
	evidenceNames = map[string]string{"high": "Strong", "medium": "Fair", "low": "Weak", "operator": "Your own rule"}
)

var trialSteps = map[string]string{
	"page_loaded":   "The page loaded",
	"click":         "The click was recorded",
	"second_report": "It was reported over the other IP family too",
	"tried":         "The page tried the app",
	"left":          "The page was left",
	"stayed":        "The page stayed: no app came up",
	"unsure":        "The page lost the focus, perhaps to a question from the browser",
	"guide":         "The page asked to be opened in a browser",
	"wechat_ready":  "WeChat accepted the signature",
	"wechat_error":  "WeChat could not be set up",
	"tag_ready":     "WeChat drew its button",
	"tag_error":     "WeChat's button did not open the app",
	"store_tap":     "The phone went to the store",
	"open":          "The app opened, and got its destination",
	"first_launch":  "The app's first launch arrived",
}

func withLinkFields(names map[string]string) map[string]string {
	for _, field := range link.Fields() {
		names[field.Name] = field.Label
	}
	return names
}
