"""Prints what Python's email package finds in a message, as JSON."""
import email
import email.policy
import hashlib
import json
import sys

with open(sys.argv[1], "rb") as file:
    message = email.message_from_bytes(file.read(), policy=email.policy.default)


def depths(part, depth):
    if not part.is_multipart():
        yield part, depth
        return
    for child in part.get_payload():
        yield from depths(child, depth + (part.get_content_maintype() == "message"))


def describe(part, depth):
    body = part.get_payload(decode=True)
    return {
        "content_type": part.get_content_type(),
        "filename": part.get_filename(),
        "length": len(body),
        "sha256": hashlib.sha256(body).hexdigest(),
        "message_depth": depth,
    }


for each in message.walk():
    defects = each.defects + [defect for value in each.values() for defect in value.defects]
    if defects:
        sys.exit(repr(defects))
json.dump(
    {
        "subject": message["subject"],
        "from_addresses": [{"name": a.display_name, "address": a.addr_spec} for a in message["from"].addresses],
        "parts": [describe(*leaf) for leaf in depths(message, 0)],
    },
    sys.stdout,
)
