# Hosts and short codes.
invalid_field/host: 请填写不带路径的域名（最多 %d 个字符），例如 https://s.shop.example
invalid_field/host_is_address: 请填写域名：手机系统和短信服务商都不接受 IP 地址
invalid_field/host_of_server: '%s 是服务器自己的域名，供所有应用和控制台使用'
conflict/host_taken: '%s 已属于应用 %q，请先在那里移除'
invalid_field/host_twice: '%s 与 %s 是同一个域名，请只保留一个'
invalid_field/host_unknown: '%s 不是此应用的专属域名。请先在应用设置中添加，或将此项留空'
invalid_field/code_length: 请填写 %d 到 %d 之间的数字
invalid_field/short_code_expiry: 必填：少于 %d 位的随机短码可能被猜中，必须设置过期时间

# Apps and keys.
invalid_field/app_id: 请使用 1 到 40 个小写字母、数字、- 或 _
invalid_field/scheme: 请填写应用的 URL Scheme，例如 shop:// 就填 shop。须以字母开头，后接最多 63 个字母、数字、+、. 或 -
invalid_field/browser_scheme: '%q 由浏览器使用，请填写应用自己的 URL Scheme'
invalid_field/color: '应为颜色值，例如 #e1251b 或 rgb(225, 37, 27)'
invalid_field/icon_path: 不是为此应用上传的图标路径
invalid_field/icon_format: 应为 PNG、JPEG、GIF 或静态 WebP 图片，不支持 SVG
invalid_field/icon_size: 尺寸为 %d × %d 像素，宽和高的上限均为 %d
invalid_field/icon_damaged: 图片已损坏或不完整，请重新导出
invalid_field/timezone: 请填写 IANA 时区，例如 Asia/Shanghai
invalid_field/origin: 只需协议和域名，例如 https://m.shop.example
invalid_field/android.package/pattern: 请填写包名，例如 com.example.shop
invalid_field/android.apk/pattern: 请填写 APK 目录中的文件名（例如 shop.apk）或 https 链接
invalid_field/build_package: 请填写包名，例如 com.example.shop.debug
invalid_field/build_certificate: 应用未填写签名证书，请为此版本填写
invalid_field/build_bundle: 请填写 Bundle ID；其他团队的版本请在前面加上 Team ID 和英文句点
invalid_field/build_without_main: 请先填写应用的 Team ID 和 Bundle ID
invalid_field/ios.provider_token/pattern: 请填写营销活动链接中 pt= 后的数字
invalid_field/unticked_store: 没有在应用商店中勾选。请勾选它，或选择其他商店
invalid_field/unticked_apk: 只要这里填有内容就会提供下载。请一并清空，或重新勾选“APK 下载”
invalid_field/no_store: 至少要勾选一个
invalid_field/console_host: 控制台当前正是通过 %s 打开的，而应用的自有域名不提供控制台。请先改用服务器的其他域名打开控制台
invalid_field/apk_required: 勾选“APK 下载”时必须填写
invalid_field/no_apk_dir: 服务器启动时未设置 --apk-dir，无法提供 %q
invalid_field/apk_missing: --apk-dir 目录中没有 %q
invalid_field/apk_unreadable: 无法读取 %q：%s
invalid_field/ios.app_store_id/pattern: 请填写 App Store 链接中的数字
invalid_field/ios.team_id/pattern: 应为 10 位字母和数字
invalid_field/ios.bundle_id/pattern: 请填写 Bundle ID，例如 com.example.shop
invalid_field/harmony.bundle_name/pattern: 请填写包名，例如 com.example.shop
invalid_field/harmony.app_identifier/pattern: 请填写 AppGallery Connect 中的 APP ID
invalid_field/wechat.app_id/pattern: 请填写服务号的 AppID
invalid_field/wechat.secret/pattern: 请填写服务号的 AppSecret
invalid_field/wechat.mobile_app_id/pattern: 请填写开放平台上移动应用的 AppID
invalid_field/wechat.domain_file/pattern: 请填写微信提供的校验文件的名称，形如 MP_verify_….txt
invalid_field/fingerprint_not_hex: 请填写十六进制的 SHA-256 指纹，即 keytool 输出中 SHA256 那一行
invalid_field/fingerprint_sha1: 这是 SHA-1 指纹，Android 需要 SHA-256 指纹（keytool 输出中 SHA256 那一行）
invalid_field/fingerprint_md5: 这是 MD5 指纹，Android 需要 SHA-256 指纹（keytool 输出中 SHA256 那一行）
invalid_field/fingerprint_length: 有 %d 位十六进制数字，SHA-256 指纹应为 64 位
invalid_field/window_hours: 应大于 0，且不超过 168
invalid_field/confidence_percent: 应在 50 到 100 之间
invalid_field/confirm_app_id: 请输入应用名称，或应用 ID：%s
conflict/too_many_apps: 一台服务器最多容纳 %d 个应用
invalid_field/key_name: 请填写使用者或用途，最多 %d 个字符
forbidden/read_only: 这是只读密钥，不能修改
conflict/too_many_keys: 每个应用最多 %d 个密钥，请先吊销一个
invalid_field/window_seconds: 应在 1 到 %d（7 天）之间
invalid_field/confidence: 应在 0.5 到 1 之间
invalid_field/one_of: 应为以下之一：%s
invalid_field/apk_unfit: '%q %s'
invalid_field/apk_damage: '%s：%s'
invalid_field/apk_damaged: 已损坏或不是 APK
invalid_field/apk_unsigned: 没有 v2 或 v3 签名。请在加固或多渠道打包之后用 apksigner 签名
invalid_field/apk_bundle: 是 App Bundle（.aab），不是 APK。请构建 APK，或从 Play 管理中心下载已签名的通用 APK
invalid_field/apk_set: 是多个 APK 的合集（.apks、.xapk），不是 APK。请解压后取出基础 APK；用于下载时须为通用 APK
invalid_field/apk_rewritten: 在读取过程中被覆盖
