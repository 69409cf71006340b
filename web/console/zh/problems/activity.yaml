# The activity log.
not_found/no_entry: 操作记录里没有这一条
conflict/not_restorable: 只有被修改或删除的链接可以恢复
conflict/batch_gone: 这条链接所属的批次已删除，因此无法恢复
invalid_field/link_or_batch: 不能与链接同时指定
