# The Chinese for problems. A key is code/field/rule, code/rule or code, and the first of these that exists is taken.
# The rule is what the source gives to Named. The verbs are those of the English format, with %s for an error;
# %[2]d picks an argument out of order.

# A problem with no line of its own. %s is its English detail.
invalid_field: 填写有误（%s）
unknown_field: 无法识别的字段（%s）
malformed_body: 无法读取提交的内容（%s）
invalid_token: 点击凭证无效（%s）
unauthorized: 身份验证失败（%s）
forbidden: 没有权限（%s）
not_found: 未找到（%s）
method_not_allowed: 不支持此请求方法（%s）
request_timeout: 请求超时（%s）
code_taken: 短码已被占用（%s）
conflict: 与现有数据冲突（%s）
link_expired: 链接已失效（%s）
too_large: 内容过大（%s）
rate_limited: 请求过于频繁（%s）
internal: 服务器出错（%s）
unavailable: 服务暂时不可用（%s）

# Any screen.
not_found/no_app: 没有这个应用
not_found/no_icon: 此应用没有上传图标
not_found/no_link: 没有这条链接
not_found/no_key: 此应用没有这个密钥
not_found/no_trial: 没有这次测试；每次测试保留 %d 小时，重置后即结束
invalid_field/trial_link_required: 必填。请填写要测试的链接的短码
invalid_field/trial_of_dead_link: 已过期或已停用，其落地页不会进入应用内页面
not_found/no_install: 此应用没有这个安装 ID 的首次启动记录
unauthorized/wrong_key: 密钥错误或已被吊销
rate_limited/wrong_keys: 错误次数过多，请稍后再试
unauthorized/no_session: 登录已失效，请重新登录
forbidden/needs_admin: 此操作需要管理员密钥
forbidden/other_app: 此密钥属于另一个应用
forbidden/foreign_form: 表单不是来自控制台，或来自之前的登录。请返回并刷新页面
malformed_body/unreadable_form: 无法读取表单
unavailable/store: 数据库暂时无法连接或写入，请重试
unavailable/store_full: 数据库已满。请扩容，或删除旧的批次、应用或统计明细
rate_limited/queue_full: 此应用已有 %d 个报表、列表或下载在排队，请稍后再试
internal/server: 服务器出错，详情见服务器日志
too_large/body: 提交的内容超过 %d 字节的上限
request_timeout/slow_body: 上传超时
malformed_body/cut_off: 上传中断
invalid_field/cursor: 翻页位置无效
invalid_field/stale_cursor: 翻页位置无效，或数据已从备份恢复、应用已重建；请从第一页重新开始
not_found/no_page: 没有这个页面

# Any field.
code_taken/taken: '"%s" 已被占用'
conflict/taken: '"%s" 已被占用'
code_taken/generated_shape: '"%s" 与另一个应用的随机短码格式相同，请加长或缩短'
invalid_field/too_many_characters: 有 %d 个字符，上限为 %d
invalid_field/too_many_bytes: 有 %d 字节，上限为 %d
invalid_field/too_many_entries: 有 %d 项，上限为 %d
invalid_field/long_search: 超过 %d 个字符
invalid_field/control_character: 含有控制字符
invalid_field/control_or_not_utf8: 含有控制字符或乱码
invalid_field/not_utf8: 含有乱码
invalid_field/not_url: 请填写以 https:// 或 http:// 开头的完整网址
invalid_field/url_credentials: 不能包含用户名或密码
