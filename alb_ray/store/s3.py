"""Objects in S3, through boto3, which finds the credentials and the endpoint. alb never sees the credentials."""

import sys
import time
from collections.abc import Callable
from datetime import datetime
from typing import TypeVar

from alb_ext import InputError
from alb_ray.errors import StudyError

Answer = TypeVar("Answer")
_PAUSE = 2.0  # seconds between tries
_SECONDS_BETWEEN_NOTICES = 60


class Unreachable(StudyError):
    """The store does not answer for now."""


class Objects:
    """The objects of one bucket. A store that has answered once is waited for, however long it is away."""

    def __init__(self, bucket: str) -> None:
        try:
            import boto3
            from botocore import exceptions
            from botocore.config import Config
        except ImportError:
            raise InputError("a study at a URL needs boto3: install alb with its extra 'cluster'") from None
        self.bucket, self._errors = bucket, exceptions
        self._has_answered = self._has_written = False
        self._is_away = False
        self._next_notice = 0.0
        limits = Config(connect_timeout=5, read_timeout=20, retries={"total_max_attempts": 2}, max_pool_connections=16)
        try:
            self._client = boto3.Session().client("s3", config=limits)
        except (exceptions.BotoCoreError, ValueError) as error:
            raise InputError(f"s3://{bucket}: AWS's settings cannot be used ({type(error).__name__})") from None

    def _once(self, call: Callable[[], Answer]) -> Answer:
        """The store's own message may quote a key, so only its code is passed on."""
        try:
            answer = call()
        except self._errors.ClientError as error:
            cause, status = error.response["Error"].get("Code"), error.response["ResponseMetadata"]["HTTPStatusCode"]
            is_refusal = status < 500 and status not in (408, 429)
        except (self._errors.BotoCoreError, OSError) as error:
            cause = type(error).__name__
            is_refusal = "Credential" in cause or isinstance(error, self._errors.ParamValidationError)
        else:
            if self._is_away:
                self._is_away = False
                print(f"s3://{self.bucket} answers again.", file=sys.stderr, flush=True)
            self._has_answered = True
            return answer
        if is_refusal and not self._has_written:  # later, it may be a token that is about to be renewed
            raise InputError(f"s3://{self.bucket}: refused ({cause}); check the bucket's name and your AWS credentials")
        if not self._has_answered:
            raise StudyError(f"s3://{self.bucket} cannot be reached ({cause})")
        if not self._is_away or time.monotonic() > self._next_notice:
            self._is_away, self._next_notice = True, time.monotonic() + _SECONDS_BETWEEN_NOTICES
            print(
                f"Waiting for s3://{self.bucket} ({cause}). Finished runs are kept here.", file=sys.stderr, flush=True
            )
        raise Unreachable(cause)

    def _patiently(self, call: Callable[[], Answer]) -> Answer:
        while True:
            try:
                return self._once(call)
            except Unreachable:
                time.sleep(_PAUSE)

    def written(self, prefix: str) -> dict[str, datetime]:
        """When each object was written, by the rest of its key."""

        def listed() -> dict[str, datetime]:
            pages = self._client.get_paginator("list_objects_v2").paginate(Bucket=self.bucket, Prefix=prefix)
            objects = [each for page in pages for each in page.get("Contents", ())]
            return {each["Key"].removeprefix(prefix): each["LastModified"] for each in objects}

        return self._patiently(listed)

    def get(self, key: str) -> bytes:
        return bytes(self._patiently(lambda: self._client.get_object(Bucket=self.bucket, Key=key)["Body"].read()))

    def put(self, key: str, content: bytes, waits: bool = True) -> None:
        """Unless it `waits`, it raises Unreachable while the store is away."""
        attempt = self._patiently if waits else self._once
        attempt(lambda: self._client.put_object(Bucket=self.bucket, Key=key, Body=content))
        self._has_written = True
