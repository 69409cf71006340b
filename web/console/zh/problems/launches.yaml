# Customers, and filters.
invalid_field/empty_id: 不能为空
invalid_field/event_text: 最多 %d 个字符，且不能包含控制字符
invalid_field/reengagement_days: 必须在 0 到 90 之间
invalid_field/reengagement_seconds: 必须在 0（关闭）到 %d（90 天）之间
invalid_field/units: 必须是 minor 或 major
invalid_field/row_table: 单个来源、媒介或参数不按系统或浏览器拆分，只能按天下载
invalid_field/query: 无法读取网址中的参数：请把 ; 写成 %%3B，把 %% 写成 %%25
invalid_field/repeated_filter: 出现了多次，且取值不同
invalid_field/unusable_filter: 此筛选条件不适用于本页
not_found/no_user: 此应用没有任何事件使用过该用户 ID
not_found/no_event_name: 此应用没有这个事件名称
unavailable/indexing_users: 升级或导入后仍在建立用户索引，请稍后重试
