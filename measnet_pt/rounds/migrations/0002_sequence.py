"""Keep the order of existing records, which their ids give, in `sequence`. New ids are random."""

from django.db import migrations, models

from measnet_pt.records.migration_steps import Together

MODELS = [
    "actionstep",
    "amendment",
    "anemometer",
    "appeal",
    "appealdecision",
    "attachment",
    "case",
    "change",
    "changedecision",
    "datacheck",
    "decision",
    "integritydecision",
    "latedecision",
    "manual",
    "participation",
    "report",
    "reportfile",
    "shipment",
    "storedevaluation",
    "submission",
]


class Migration(migrations.Migration):
    dependencies = [
        ("rounds", "0001_initial"),
    ]

    operations = [
        Together(
            [
                migrations.AlterModelOptions(
                    name="actionstep",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="anemometer",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="appeal",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="appealdecision",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="attachment",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="case",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="change",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="changedecision",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="datacheck",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="decision",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="integritydecision",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="latedecision",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="manual",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="report",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="reportfile",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="shipment",
                    options={"ordering": ["sequence"]},
                ),
                migrations.AlterModelOptions(
                    name="submission",
                    options={"ordering": ["sequence"]},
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
            migrations.RunSQL(f"UPDATE rounds_{name} SET sequence = id", migrations.RunSQL.noop)
            for name in MODELS
        ),
    ]
