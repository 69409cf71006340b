# The URLs of a report page.
"value": "取值"
"url": "报表页网址"
