"""Keep the order of existing records, which their ids give, in `sequence`. New ids are random."""

from django.conf import settings
from django.db import migrations, models

from measnet_pt.records.migration_steps import Together

MODELS = ["auditevent"]


class Migration(migrations.Migration):
    dependencies = [
        ("auth", "0012_alter_user_first_name_max_length"),
        ("records", "0001_initial"),
        migrations.swappable_dependency(settings.AUTH_USER_MODEL),
    ]

    operations = [
        Together(
            [
                migrations.AlterModelOptions(
                    name="auditevent",
                    options={"ordering": ["-sequence"]},
                ),
                migrations.RemoveIndex(
                    model_name="auditevent",
                    name="records_aud_scope_b6b869_idx",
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
            migrations.RunSQL(f"UPDATE records_{name} SET sequence = id", migrations.RunSQL.noop)
            for name in MODELS
        ),
        Together(
            [
                migrations.AddIndex(
                    model_name="auditevent",
                    index=models.Index(
                        fields=["scope", "sequence", "id"], name="records_aud_scope_0bec3f_idx"
                    ),
                ),
            ]
        ),
    ]
