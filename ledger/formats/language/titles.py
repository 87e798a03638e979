"""The English titles of views, commands and fields, where a name's own words would not do."""

VIEWS = {
    "audit": "Journal",
    "days": "Day closes",
    "diff": "Compare two points",
    "dvp": "DVP board",
    "lists": "Approved lists",
    "nav": "NAV",
    "proof": "Proof of balance",
    "report": "Period report",
    "revalued": "NAV revalued",
    "shadow": "Shadow price",
    "today": "To do",
}
COMMANDS = {
    "sending.set": "Set how an account sends",
    "sending.file": "Put orders into a file",
    "sending.withdraw": "Withdraw a file",
    "sending.skip": "Record as sent another way",
    "account.minimum": "Set minimum",
    "authorization.original": "Receive original",
    "breach.reply": "Record reply",
    "fee.payee": "Name fee payee",
    "instruction.submit": "New instruction",
    "nav.compute": "Compute NAV",
    "nav.report": "Report NAV",
    "trade.leg": "Move leg",
}
FIELDS = {
    "at": "time",
    "by": "entered by",
    "chased_at": "chased",
    "error_percent": "error %",
    "first_shortfall": "first short day",
    "id": "ID",
    "per_10k": "income per 10,000",
    "rate_percent": "rate %",
    "seven_day": "7-day yield %",
}
