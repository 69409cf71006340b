# Webhooks.
not_found/no_webhook: 此应用没有这个 Webhook
not_found/no_message: 这条消息不在最近的推送中，或其记录已被清除、替换或从备份恢复
conflict/too_many_webhooks: 每个应用最多可有 %d 个 Webhook
invalid_field/not_public: 指向 %s，这不是公网地址；如需放行，请设置服务器的 --webhook-allow
invalid_field/webhook_url: 应为 http 或 https 网址，最长 %d 字节，不含空格；密码中的标点符号需使用百分号编码
invalid_field/webhook_user: 用户名中含有冒号，无法用于 Basic 认证
invalid_field/webhook_bot: 这是 %s 群机器人的地址，它只接受自己的消息格式，会丢弃所有推送；请填写中转服务的地址，由中转服务转换格式后再发给机器人
conflict/too_many_secrets: 每个 Webhook 的签名密钥在 24 小时内最多可更换 %d 次
invalid_field/webhook_events: 请至少选择 install.matched、install.organic、event.recorded 中的一项
