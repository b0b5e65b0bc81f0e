"""S2's JSON as s2-python's models, and back."""

import json
import re
from typing import Any, Final, NamedTuple, NoReturn
from uuid import UUID, uuid5

from pydantic import ValidationError
from s2python.common import ReceptionStatusValues
from s2python.message import S2Message
from s2python.s2_parser import TYPE_TO_MESSAGE_CLASS
from s2python.s2_validation_error import S2ValidationError

_NOBODY: Final = UUID(int=0)
# The schema's pattern has no anchors, so it allows any text around this.
_ID: Final = re.compile(r"[a-zA-Z0-9\-_:]{2}")
_LONGEST_ID: Final = 128
_LONGEST_LABEL: Final = 200
_ID_FIELD: Final = re.compile(
    r"id|.+_id|operation_mode|from|to|.+ing_timers|start_timers"
)
_INSTRUCTIONS_KEPT: Final = 1000


class Received(NamedTuple):
    """A message, and its id as the peer spelled it."""

    message: S2Message
    subject: str


class UnreadableError(Exception):
    """Some text is no S2 message. With no status, it must not be answered."""

    def __init__(
        self,
        label: str,
        status: ReceptionStatusValues | None = ReceptionStatusValues.INVALID_DATA,
        subject: str = str(_NOBODY),
    ) -> None:
        super().__init__(label)
        self.status = status
        self.subject = subject


class Wire:
    """Translates one session. The models want UUIDs, and S2 allows plain names."""

    def __init__(self) -> None:
        self._spellings: dict[str, str] = {}

    def read(self, text: str | bytes) -> Received:
        """Return the message in some text, or raise `UnreadableError`."""
        try:
            data = json.loads(text, parse_constant=_refuse)
            plain = json.dumps(_with_uuids(data))
        except ValueError, RecursionError:
            raise UnreadableError("This is not JSON that can be read.") from None
        if not isinstance(data, dict):
            raise UnreadableError("This is not a JSON object.")
        kind, subject = str(data.get("message_type")), data.get("message_id", "")
        # Answering a status, even a broken one, could go back and forth for ever.
        status = None
        if kind != "ReceptionStatus":
            status = ReceptionStatusValues.INVALID_MESSAGE
            if not _is_id(subject):
                raise UnreadableError("There is no valid message_id.")
        if kind not in TYPE_TO_MESSAGE_CLASS:
            raise UnreadableError("The message_type is unknown.", status, subject)
        try:
            model = TYPE_TO_MESSAGE_CLASS[kind]
            message = model.model_validate_json(plain, strict=True)
        except (ValidationError, S2ValidationError) as error:
            raise UnreadableError(_fault(error), status, subject) from None
        if kind.endswith("Instruction"):
            self._remember(data["id"])
        return Received(message, subject)

    def write(self, message: S2Message) -> str:
        """Return a message's text, which names an instruction as the peer did."""
        data = message.model_dump(mode="json", by_alias=True, exclude_none=True)
        for key in data.keys() & {"instruction_id", "object_id"}:
            data[key] = self._spellings.get(data[key], data[key])
        return json.dumps(data)

    def _remember(self, spelling: str) -> None:
        self._spellings[_as_uuid(spelling)] = spelling
        if len(self._spellings) > _INSTRUCTIONS_KEPT:
            del self._spellings[next(iter(self._spellings))]


def reception_status(subject: str, status: ReceptionStatusValues, label: str) -> str:
    """Return the text that answers a message."""
    data = {
        "message_type": "ReceptionStatus",
        "subject_message_id": subject,
        "status": status.value,
    }
    if label:
        data["diagnostic_label"] = label[:_LONGEST_LABEL]
    return json.dumps(data)


def _refuse(constant: str) -> NoReturn:
    raise ValueError(constant)


def _is_id(value: object) -> bool:
    return (
        isinstance(value, str) and len(value) <= _LONGEST_ID and bool(_ID.search(value))
    )


def _as_uuid(spelling: str) -> str:
    try:
        return str(UUID(spelling))
    except ValueError:
        return str(uuid5(_NOBODY, spelling.encode(errors="replace")))


def _with_uuids(value: Any, field: str = "") -> Any:  # noqa: ANN401
    if isinstance(value, dict):
        return {key: _with_uuids(each, key) for key, each in value.items()}
    if isinstance(value, list):
        return [_with_uuids(each, field) for each in value]
    return _as_uuid(value) if _is_id(value) and _ID_FIELD.fullmatch(field) else value


def _fault(error: ValidationError | S2ValidationError) -> str:
    if isinstance(error, S2ValidationError):
        return error.msg
    first = error.errors(include_url=False, include_input=False)[0]
    return f"{'.'.join(map(str, first['loc'])) or 'message'}: {first['msg']}"
