# Results.
invalid_field/date: 请填写日期，例如 2027-01-31
invalid_field/period_reversed: 晚于结束日期 %s
invalid_field/period_too_long: 时间范围不能超过 %d 天

# Breakdowns.
invalid_field/outcome: 应为 exact、guessed、organic 或 install
invalid_field/flag: 应为 any、no_click、too_fast、installed_before_click、network_burst 或 existing_user
invalid_field/launch_system: 应为 android、ios、harmony、desktop 或 unknown
invalid_field/without: 应为 source、medium、campaign、link 或 param.参数名
invalid_field/dimension: 应为 source、medium、campaign、link 或 param.参数名
invalid_field/figure: 应为某项指标的名称，如 clicks、installs、events.register、revenue.CNY 或 retained.d7
invalid_field/unreported: 参数 %q 不在此应用的统计参数中

# Dropping detail.
invalid_field/detail_day: 请填写要清除明细的最后一天
invalid_field/after_today: 晚于今天（%s）
