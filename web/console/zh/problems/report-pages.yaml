# Report pages.
not_found/no_report_page: 此应用没有这个报表页
not_found/report_page_token: 此报表网址无效
link_expired/report_page_expired: 此报表页已过期
rate_limited/report_pages_busy: 此应用正在读取的报表页过多
conflict/too_many_report_pages: 每个应用最多可有 %d 个报表页，请先删除一个
invalid_field/report_page_text: 此项必填
invalid_field/report_page_expiry: 应为将来的时间，且早于 10000 年
invalid_field/report_page_dimension: 应为 source、medium、campaign、link、batch 或 param.参数名
invalid_field/report_page_figures: 请选择 1 至 %d 项指标
invalid_field/report_page_figure: 没有名为 %q 的指标；可用的有 clicks、installs、events、events.register、revenue、verified_revenue 等
invalid_field/report_page_values: 此应用的取值超过 %d 个，请按批次分别下载
invalid_field/report_page_batch: 其中没有链接带有 %s 的取值；请在上传名单时把一列对应到它，或改用按链接分配的报表页
