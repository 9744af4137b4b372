"""Keep the order of existing records, which their ids give, in `sequence`. New ids are random."""

from django.conf import settings
from django.db import migrations, models

from measnet_pt.records.migration_steps import Together

MODELS = [
    "agenttoken",
    "analysis",
    "analysisinput",
    "anemometer",
    "calibration",
    "controlrecord",
    "controlseries",
    "customer",
    "facilityreport",
    "instrument",
    "instrumentcertificate",
    "issuedcertificate",
    "modification",
    "studyrecord",
    "tunnelsettings",
]


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0003_sequence"),
        ("laboratory", "0001_initial"),
        ("records", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        Together(
            [
                migrations.AlterModelOptions(
                    name="agenttoken",
                    options={"ordering": ["-sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="analysis",
                    options={"ordering": ["-sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="analysisinput",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="anemometer",
                    options={"ordering": ["serial_number", "sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="calibration",
                    options={"ordering": ["-date", "-sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="controlrecord",
                    options={"ordering": ["date", "sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="controlseries",
                    options={"ordering": ["-sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="instrument",
                    options={"ordering": ["name", "sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="instrumentcertificate",
                    options={"ordering": ["-calibrated_on", "-sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="issuedcertificate",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="modification",
                    options={"ordering": ["-date", "-sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="studyrecord",
                    options={"ordering": ["-date", "-sequence"]},
                ),
                migrations.RemoveIndex(
                    model_name="anemometer",
                    name="laboratory__institu_5a5ee3_idx",
                ),
                migrations.RemoveIndex(
                    model_name="calibration",
                    name="laboratory__institu_b12871_idx",
                ),
                migrations.RemoveIndex(
                    model_name="calibration",
                    name="laboratory__institu_491431_idx",
                ),
                migrations.RemoveIndex(
                    model_name="calibration",
                    name="laboratory__institu_ae293a_idx",
                ),
                migrations.RemoveIndex(
                    model_name="calibration",
                    name="laboratory__institu_1ebb62_idx",
                ),
                migrations.RemoveIndex(
                    model_name="calibration",
                    name="laboratory__institu_2b51c9_idx",
                ),
            ]
        ),
        Together(
            migrations.AddField(
                model_name=name,
                name="sequence",
                field=models.PositiveBigIntegerField(db_index=True, default=0, editable=False),
                preserve_default=False,
            )
            for name in MODELS
        ),
        Together(
            migrations.RunSQL(f"UPDATE laboratory_{name} SET sequence = id", migrations.RunSQL.noop)
            for name in MODELS
        ),
        Together(
            [
                migrations.AddIndex(
                    model_name="anemometer",
                    index=models.Index(
                        fields=["institution", "serial_number", "sequence", "id"],
                        name="laboratory__institu_5ad15a_idx",
                    ),
                ),
                migrations.AddIndex(
                    model_name="calibration",
                    index=models.Index(
                        fields=["institution", "date", "sequence", "id"],
                        name="laboratory__institu_6e09f7_idx",
                    ),
                ),
                migrations.AddIndex(
                    model_name="calibration",
                    index=models.Index(
                        fields=["institution", "state", "date", "sequence", "id"],
                        name="laboratory__institu_8edd9c_idx",
                    ),
                ),
                migrations.AddIndex(
                    model_name="calibration",
                    index=models.Index(
                        fields=["institution", "customer", "date", "sequence", "id"],
                        name="laboratory__institu_5b5c97_idx",
                    ),
                ),
                migrations.AddIndex(
                    model_name="calibration",
                    index=models.Index(
                        fields=["institution", "tunnel", "date", "sequence", "id"],
                        name="laboratory__institu_3a5465_idx",
                    ),
                ),
                migrations.AddIndex(
                    model_name="calibration",
                    index=models.Index(
                        fields=["institution", "anemometer", "date", "sequence", "id"],
                        name="laboratory__institu_b0ae87_idx",
                    ),
                ),
            ]
        ),
    ]
