from django.db import migrations, models

import measnet_pt.laboratory.time_zones


class Migration(migrations.Migration):
    dependencies = [
        ("laboratory", "0002_sequence"),
    ]

    operations = [
        migrations.AddField(
            model_name="laboratory",
            name="time_zone",
            field=models.CharField(
                blank=True,
                help_text="Where your tunnels stand. It decides which day it is, on certificates too.",
                max_length=64,
                validators=[measnet_pt.laboratory.time_zones.validate_zone],
            ),
        ),
    ]
