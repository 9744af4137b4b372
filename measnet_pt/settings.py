"""Settings. What an installation can change comes from the environment: see docs/running.md."""

from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import environ

from calibration import __version__
from measnet_pt.home import prepare_home, secret_key

env = environ.Env()

PACKAGE = Path(__file__).parent
HOME = prepare_home()
SECRET_KEY = secret_key(HOME)
DEBUG = env.bool("MEASNET_PT_DEBUG", False)
SITE_URL = env.str("MEASNET_PT_URL", "http://127.0.0.1:8000").rstrip("/")
if not SITE_URL.startswith(("http://", "https://")):
    raise SystemExit(f"MEASNET_PT_URL must start with https:// or http://, as in https://{SITE_URL}")
ALLOWED_HOSTS = env.list("MEASNET_PT_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])
ALLOWED_HOSTS.append(urlsplit(SITE_URL).hostname or "localhost")
TIME_ZONE = env.str("MEASNET_PT_TIME_ZONE", "UTC")
USE_TZ = True
USE_I18N = False
LANGUAGE_CODE = "en-gb"

HTTPS = env.bool("MEASNET_PT_HTTPS", SITE_URL.startswith("https:"))
if HTTPS:
    SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = SECURE_SSL_REDIRECT = SECURE_HSTS_INCLUDE_SUBDOMAINS = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 86_400
    SILENCED_SYSTEM_CHECKS = [
        "security.W021"
    ]  # The browsers' preload list is for a domain's owner to ask for.
REQUIRE_SECOND_FACTOR = env.bool("MEASNET_PT_REQUIRE_SECOND_FACTOR", False)
REQUESTS_PER_MINUTE = env.int("MEASNET_PT_REQUESTS_PER_MINUTE", 12_000)

DEFAULT_FROM_EMAIL = env.str("MEASNET_PT_MAIL_FROM", "measnet-pt@localhost")
EMAIL_TIMEOUT = 30
if env.str("EMAIL_URL", ""):
    vars().update(env.email_url("EMAIL_URL"))
else:
    EMAIL_BACKEND = "django.core.mail.backends.filebased.EmailBackend"
    EMAIL_FILE_PATH = HOME / "mail"
TASKS = {"default": {"BACKEND": "django_tasks_db.DatabaseBackend"}}

DATABASES: dict[str, dict[str, Any]] = {
    "default": env.db_url_config(url)
    if (url := env.str("DATABASE_URL", ""))
    else {"ENGINE": "django.db.backends.sqlite3", "NAME": HOME / "site.sqlite3"}
}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # SQLite has no row locks. Taking the write lock as a transaction begins does their job.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL",
    }
DATABASES["default"] |= {"CONN_MAX_AGE": 600, "CONN_HEALTH_CHECKS": True}
# It counts attempts to sign in, and so is shared by all web processes and outlasts a restart.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.filebased.FileBasedCache",
        "LOCATION": HOME / "cache",
        "OPTIONS": {"MAX_ENTRIES": 20_000},
    }
}
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

INSTALLED_APPS = [
    "measnet_pt",
    "measnet_pt.records",
    "measnet_pt.accounts",
    "measnet_pt.rounds",
    "measnet_pt.laboratory",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "django.forms",
    "django_tasks",
    "django_tasks_db",
    "allauth",
    "allauth.account",
    "allauth.mfa",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "guardian",
    "knox",
    "rest_framework",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "measnet_pt.web.middleware.SiteMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "measnet_pt.web.middleware.OutageMiddleware",
    "measnet_pt.web.rates.RateMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "measnet_pt.accounts.guards.SecondFactorMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "allauth.account.middleware.AccountMiddleware",
    "measnet_pt.web.refusal_pages.RefusalPageMiddleware",
]
DATA_UPLOAD_MAX_NUMBER_FILES = 400  # A year of a logger's daily files.
DATA_UPLOAD_MAX_NUMBER_FIELDS = 3000  # A budget of 100 terms has half as many.
ROOT_URLCONF = "measnet_pt.urls"
WSGI_APPLICATION = "measnet_pt.wsgi.application"

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        # The wheel has the templates inside the package, a checkout beside it.
        "DIRS": [PACKAGE / "templates" if (PACKAGE / "templates").is_dir() else PACKAGE.parent / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "builtins": ["measnet_pt.web.filters", "django.templatetags.static"],
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
        },
    }
]
FORM_RENDERER = "measnet_pt.web.forms.Renderer"
STATIC_URL = "/static/"
WHITENOISE_USE_FINDERS = True  # Straight from the packages: there is nothing to collect.

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = [
    "allauth.account.auth_backends.AuthenticationBackend",
    "guardian.backends.ObjectPermissionBackend",
]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
ANONYMOUS_USER_NAME = None
LOGIN_URL = "account_login"
LOGIN_REDIRECT_URL = "home"
LOGOUT_REDIRECT_URL = "account_login"
ACCOUNT_ADAPTER = "measnet_pt.accounts.adapter.AccountAdapter"
ACCOUNT_LOGIN_METHODS = {"username", "email"}
ACCOUNT_SIGNUP_FIELDS = ["username*", "email*", "password1*"]
ACCOUNT_EMAIL_VERIFICATION = "none"
ACCOUNT_SESSION_REMEMBER = ACCOUNT_EMAIL_UNKNOWN_ACCOUNTS = False
ACCOUNT_RATE_LIMITS = {"login_failed": "10/m/ip,5/5m/key", "reset_password": "20/m/ip,5/h/key"}
PASSWORD_RESET_TIMEOUT = 3 * 3600
MFA_ADAPTER = "measnet_pt.accounts.adapter.SecondFactorAdapter"
MFA_ALLOW_UNVERIFIED_EMAIL = True  # An address comes from an invitation, and its owner cannot change it.
MFA_TOTP_TOLERANCE = 1

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "measnet_pt.accounts.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["measnet_pt.accounts.guards.WithinTerms"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_METADATA_CLASS": None,
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "EXCEPTION_HANDLER": "measnet_pt.web.api.explain_refusal",
}
KNOX_TOKEN_MODEL = "knox.AuthToken"
SPECTACULAR_SETTINGS = {
    "TITLE": "measnet-pt",
    "DESCRIPTION": "Proficiency tests for anemometer calibration. Send `Authorization: Token …`.",
    "VERSION": __version__,
    "OAS_VERSION": "3.1.0",
    "ENUM_NAME_OVERRIDES": {
        "ConditionEnum": "measnet_pt.rounds.models.Condition",
        "StageEnum": "measnet_pt.rounds.models.Stage",
        "StateEnum": "measnet_pt.rounds.models.State",
        "CalibrationStateEnum": "measnet_pt.laboratory.models.State",
        "OutputUnitEnum": "measnet_pt.rounds.models.plans.OUTPUT_CHOICES",
        "AnalysisStageEnum": "measnet_pt.laboratory.models.Analysis.Stage",
        "OrderStateEnum": "measnet_pt.laboratory.order_progress.OrderState",
        "ItemStateEnum": "measnet_pt.laboratory.order_progress.ItemState",
        "OutcomeEnum": "measnet_pt.rounds.models.decisions.Outcome",
        "FileOutcomeEnum": "measnet_pt.laboratory.models.OrderFile.Outcome",
        "SignalUnitEnum": "measnet_pt.laboratory.models.SignalUnit",
    },
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
    "SWAGGER_UI_SETTINGS": {"deepLinking": True, "docExpansion": "none", "validatorUrl": None},
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"()": "measnet_pt.web.logs.WithoutKeys"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {"django.request": {"level": "ERROR"}, "waitress.queue": {"level": "ERROR"}},
}
