"""Serializers for an anemometer that is replaced while its round is open."""

from rest_framework import serializers

from measnet_pt.rounds import plan
from measnet_pt.rounds.models import Anemometer
from measnet_pt.web.api import ModelFields

_INHERITED = [
    name for name in plan.ANEMOMETER_FIELDS if name not in ("label", "serial_number", *plan.FIXED_OUTPUTS)
]


class ReplacementSerializer(ModelFields):
    ask_everyone = serializers.BooleanField(
        required=False,
        allow_null=True,
        help_text="Whether the laboratories that the case has passed calibrate the new anemometer too. By default they "
        "do only if leaving them out would show whose a code is.",
    )
    reason = serializers.CharField(max_length=2000, help_text="Every participant will read it.")

    class Meta:
        model = Anemometer
        fields = ["label", "serial_number", *_INHERITED, "ask_everyone", "reason"]
        extra_kwargs = {name: {"required": False} for name in _INHERITED}
