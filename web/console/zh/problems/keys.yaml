# The Chinese for the problems of keys that expire.
invalid_field/key_expiry_date: 请填写日期，例如 2027-01-31
invalid_field/key_expiry_passed: 这个时间已经过去，密钥将无法使用
unauthorized/expired_key: 密钥已过期，请向管理员申请新的密钥
