"""The control runs on record were judged at 10 m/s alone, and keep their outcomes."""

from django.db import migrations, models

HELP = "It was recorded under a rule that looked at 10 m/s alone, and keeps that outcome."


class Migration(migrations.Migration):
    dependencies = [("laboratory", "0004_column_maps")]

    operations = [
        migrations.AddField("controlrecord", "only_at_10", models.BooleanField(default=True, help_text=HELP)),
        migrations.AlterField(
            "controlrecord", "only_at_10", models.BooleanField(default=False, help_text=HELP)
        ),
    ]
