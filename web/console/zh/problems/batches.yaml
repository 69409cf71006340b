# Files.
malformed_body/empty_file: 文件是空的
malformed_body/no_rows: 没有可用于生成链接的数据行
too_large/too_many_rows: 超过 %d 行，请分批上传
too_large/file: 文件超过 %d MB，请分批上传
too_large/workbook_text: 工作簿中的文本超过 %d MB，请拆分后上传
malformed_body/unreadable_workbook: 无法读取此工作簿，请另存为不带密码的 .xlsx 或 CSV 文件
rate_limited/busy: 服务器正在处理其他上传，请稍后重试
malformed_body/unknown_encoding: 第 %d 行不是 UTF-8，且无法确定其编码。请另存为“CSV UTF-8”，或手动选择文件编码
malformed_body/mixed_encodings: 文件是 UTF-8 编码，但第 %d 行混入了其他编码的字符，请重新输入该行
malformed_body/long_line: 第 %d 行超过 %d 字节的上限
malformed_body/too_many_columns: 第 %d 行超过 %d 列
malformed_body/open_quote: 第 %d 行的引号没有闭合
malformed_body/no_header: 文件没有表头。请在“统一设置”中填写应用内页面，或把某一列设为“应用内页面”
malformed_body/no_path_column: 第 %d 行的表头中没有“路径”（path）列。请把某一列设为“应用内页面”，或在“统一设置”中填写
malformed_body/no_path_column_in_sheet: 工作表 %q 中没有“路径”（path）列。请把某一列设为“应用内页面”、在“统一设置”中填写，或选择其他工作表
malformed_body/columns_clash: '%q 和 %q 两列都对应 %s，请把其中一列设为“原样返回”'
malformed_body/other_sheets: 只读取了工作表 %q，未读取 %s。请选择工作表
malformed_body/guessed_header: 第 %d 行被当作表头，但它与下面的行很相似。请选择表头所在行
malformed_body/headerless: 未发现表头，因此第一行也会生成链接
malformed_body/hidden_column: '%q 列已隐藏，但仍会设置 %s'
malformed_body/published_column: '%q 列会显示在每条链接的页面上。如属内部信息，请设为“原样返回”'
malformed_body/unused_column: '%q 列像是用于链接的内容，但在你选择用途之前不会生效'
malformed_body/overriding_column: '%q 列含有 %q 等值，会取代“统一设置”中填写的值'
malformed_body/readable_column: '%q 列含有 %q 等值，拿到链接的人都能读到'
malformed_body/repeated_recipient: 有 %d 行的收件人重复，最早在第 %d 行（%q，与第 %d 行相同）。是否为这些行另外生成链接？
malformed_body/skipped_repeats: 有 %d 行的收件人重复，不会生成链接，最早在第 %d 行
malformed_body/one_line: 文件只有一行，含 %d 个手机号或邮箱，已按每个一行读取
malformed_body/one_row: 文件只有一行，含 %d 个相似的值，只会生成一条链接。请每行写一个；如果它们确实属于同一行，请选择“无表头”
malformed_body/no_separator: 第 %d 行写了多个列名，却被读成一列。请用逗号或制表符分隔各列
malformed_body/document: 这是 PDF 或富文本文档。请把名单另存为纯文本、CSV 或 .xlsx
malformed_body/several_recipients: 有 %d 行含多个手机号或邮箱，但每行只生成一条链接，最早在第 %d 行
malformed_body/crowded_line: 第 %d 行有 %d 个手机号或邮箱，却只会生成一条链接。请每行写一个；如果它们属于同一个人，请选择表头所在行
invalid_field/repeats: 应为 keep 或 skip
invalid_field/finish_options: 不能与 finish 同时使用，继续完成批次时会沿用当初的选项
conflict/other_file: 这不是生成该批次所用的文件，或文件在那之后被重新保存过
conflict/no_options: 该批次没有保存当初的选项。请用同一个幂等键重发原请求，或删除该批次
conflict/other_rows: 文件现在读出 %d 行，但该批次开始时是 %d 行。请删除该批次后重新上传
malformed_body/hidden_rows: 有 %d 行被隐藏或筛选掉，最早在第 %d 行。是否为这些行生成链接？
malformed_body/skipped_rows: 有 %d 行被视为标题、合计或备注，不会生成链接，最早在第 %d 行（%q）
malformed_body/no_recipient: 有 %d 行缺少其他行都有的手机号或邮箱，但仍会生成链接，最早在第 %d 行
malformed_body/shortened_number: 第 %d 行含有 1.38E+10 这样的数字，尾数已被表格软件截断。请把该列设为文本格式后重新输入
malformed_body/uncalculated_formula: 有 %d 个公式没有保存计算结果，最早在第 %d 行。请用 Excel 或 WPS 打开并重新保存
malformed_body/unnamed_column: 第 %d 行有内容位于没有列名的列中，该列只会原样返回
too_large/swollen_workbook: 工作簿解压后远大于一份名单应有的大小。请把数据复制到新的工作簿，或另存为 CSV
invalid_field/unsure_sheet: 工作表 %q 中未发现表头。请选择其他工作表，或指定表头所在行
invalid_field/no_sheet: 工作簿中没有工作表 %q，现有：%s
invalid_field/header_row: 应为行号；没有表头时填 0
invalid_field/no_such_row: 第 %d 行没有内容
invalid_field/unsure_header: 无法确定第 %d 行是表头、标题还是收件人。请选择表头所在行，或选择“无表头”
invalid_field/hidden_rows: 应为 keep 或 skip
invalid_field/publish: 应为 named 或 mapped
invalid_field/no_column: 文件中没有 %q 列
invalid_field/no_field: '%q 不是可用的字段。请使用 path、params.名称、ref 或 none 等'
unknown_field/misspelt_column: 列名 %q 像是 %s 的拼写错误。请为它选择该字段；如果这是你自己的列，请选择“原样返回”
conflict/idempotency_key_reused: 文件或设置已改变，请重新选择文件
code_taken/taken_during_batch: 短码 %q 在生成过程中被占用，它之前的行已生成链接
malformed_body/not_text: 第 %d 行不是文本
invalid_field/encoding: 请填写编码名称，例如 utf-8、gb18030、big5 或 windows-1252
invalid_field/date_order: 应为 dmy 或 mdy
unknown_field/not_shared: 既不是选项，也不是可以统一设置的字段
not_found/no_such_batch: 没有这个批次
conflict/batch_deleted: 这个幂等键生成的批次已被删除，请换一个新的幂等键
invalid_field/batch_filter: 只能与系统或浏览器一起筛选，不能再加其他条件
invalid_field/file_format: 应为 csv、plain-csv 或 xlsx
invalid_field/responded: 应为 yes 或 no
invalid_field/no_such_column: 文件中没有 %q 这一列，现有的列是 %s
invalid_field/column_twice: '有多列都叫 %q，请用序号指明，如 #%d'
invalid_field/columns_of_json: 仅适用于以表格形式返回的结果
not_found/no_batch: 这个幂等键还没有生成过链接
invalid_field/format: 应为 csv、plain-csv、xlsx 或 json
invalid_field/true_or_false: 应为 true 或 false
invalid_field/json_options: JSON 只支持 dry_run、name、code_length 和 import 选项，其他选项仅用于表格
malformed_body/only_file: 表单只能包含文件，选项请放在查询参数中
malformed_body/no_list: '内容只能是 {"links": [...]}'
malformed_body/bad_entry: 第 %d 条链接不是有效的 JSON，或超过 %d 字节：%s
malformed_body/not_utf8: 内容不是 UTF-8 编码，请以 UTF-8 保存或发送
malformed_body/not_json: 内容不是有效的 JSON：%s（第 %d 字节）
invalid_field/json_type: 类型不正确，应为 %s
malformed_body/not_object: 内容必须是 JSON 对象

# Rows.
invalid_field/code_repeated: '%q 与第 %d 行重复'
invalid_field/extra_cells: 有 %d 个单元格，但表头只有 %d 列。请为每一列命名，含分隔符的单元格请加引号
invalid_field/totals_row: 这是合计行，请删除
invalid_field/shortened_number: '%q 是被表格软件截断的长数字，请把该列设为文本格式后重新输入'
invalid_field/formula_error: '%q 是公式的错误值'
invalid_field/params_cell: 应写成 color=red&size=9 的形式
invalid_field/yes_or_no: '%q 应为“是”或“否”'
invalid_field/ambiguous_date: 无法确定 %q 是日在前还是月在前。请写成 2027-01-31 的形式，或选择日期顺序
invalid_field/not_date: '%q 不是有效的日期，请写成 2027-01-31 或 2027-01-31 18:00'
conflict/replaced: 表单打开期间，它已被删除并重新创建。请重新打开表单
conflict/changed_meanwhile: 表单打开期间，其他人已将此项改为 %q。再次保存即可覆盖
invalid_field/qr_size: 请填写 %d 到 %d 之间的数字
invalid_field/confirm_batch_name: 请输入批次名称，或批次 ID：%s
invalid_field/confirm_link_count: 请输入链接数量：%d
