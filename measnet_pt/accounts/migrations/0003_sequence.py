"""Keep the order of existing records, which their ids give, in `sequence`. New ids are random."""

from django.db import migrations, models

MODELS = ["invitation", "user"]


class Migration(migrations.Migration):
    dependencies = [
        ("accounts", "0002_tokenterms"),
    ]

    operations = [
        *(
            migrations.AddField(
                model_name=name,
                name="sequence",
                field=models.PositiveBigIntegerField(db_index=True, default=0, editable=False),
                preserve_default=False,
            )
            for name in MODELS
        ),
        *(
            migrations.RunSQL(f"UPDATE accounts_{name} SET sequence = id", migrations.RunSQL.noop)
            for name in MODELS
        ),
    ]
