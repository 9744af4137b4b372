import os

from measnet_pt.web.gateway import site_application

os.environ.setdefault("DJANGO_SETTINGS_MODULE", "measnet_pt.settings")
application = site_application()
