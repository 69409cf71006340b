# Links.
invalid_field/code_shape: 请使用 1 到 %d 个字母或数字，- 和 _ 只能出现在中间
invalid_field/code_reserved: '%q 是服务器保留的路径'
invalid_field/path_required: 必填。请填写应用链接中 %s:// 之后的部分，首页填 /
invalid_field/path_is_url: 请填写应用链接中 %s:// 之后的部分，或应用自己网站上的 https 地址；其他网页请填在“网页地址”中
invalid_field/foreign_site: '%s 不是应用自己的网站。如果是，请在应用设置中把它设为网页地址，或加入可使用网页 SDK 的站点'
invalid_field/old_url: 请填写短码，或域名后只有短码的短链接；长链接和带目录的链接无法迁入
invalid_field/import_name: 迁入的链接不属于任何批次，因此不能填写批次名称
malformed_body/is_export: 这像是其他服务导出的文件。如需保留原有短码，请勾选“从其他服务迁入”
malformed_body/import_codes: 迁入需要原有的短码或短链接，请把对应的列设为“短码”
malformed_body/import_ref: 迁入的链接不属于任何批次，因此不能保存参考编号
malformed_body/old_host: 只有把 %s 指向本服务器后，该域名下的旧链接才会到达这里。请同时把它加入应用的域名，链接才能直接唤起应用
malformed_body/no_own_host: 该应用还没有自己的域名。请把旧链接的域名指向本服务器，并加入应用的域名，链接才能直接唤起应用
conflict/link_key_reused: 该幂等键已用于另一条链接，请换一个
conflict/link_deleted: 该幂等键创建的链接已被删除，请换一个
invalid_field/param_second_value: 参数 %q 被设置了两个不同的值
invalid_field/visitor_values: 使访客参数超过了 %d 个值的上限
invalid_field/param_name: 参数名%s
invalid_field/param_name_length: 应为 1 到 %d 字节
invalid_field/param_name_not_text: 必须是纯文本
invalid_field/param_name_reserved: 不能是 %q，它用于传递点击凭证
invalid_field/params_size: 名称和值共 %d 字节，上限为 %d
invalid_field/param_line: '%q 应写成“名称=值”'
invalid_field/param_twice: '%q 出现了两次'
invalid_field/date_time: 请填写日期和时间，例如 2027-01-31 18:00
invalid_field/visitor_params_size: 使访客参数超过 %d 字节的上限

# Templates and shares.
invalid_field/placeholder_not_open: 模板中使用了 {%[1]s}，请把 %[1]s 加到这里
invalid_field/share_fixed: 分享链接只能停用、启用或删除；如需修改，请编辑它的模板
invalid_field/template_required: 请填写模板的短码
invalid_field/is_share: 这是一条分享链接，它的数据计入模板 %s
link_expired/share_ended: 模板已过期，或模板、该分享链接已停用
