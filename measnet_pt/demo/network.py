"""The demo's institutions and accounts."""

import secrets
from dataclasses import dataclass

from django.contrib.auth.hashers import PBKDF2PasswordHasher

from measnet_pt.accounts.models import Institution, User, WindTunnel
from measnet_pt.accounts.services import institutions, people, tokens
from measnet_pt.accounts.services.tunnels import save_tunnel
from measnet_pt.demo.world import LABORATORIES, Laboratory


@dataclass(frozen=True)
class Network:
    coordinator: User
    expert: User
    tunnels: dict[Laboratory, WindTunnel]
    staff: dict[Laboratory, User]
    technician: User
    """At the first laboratory."""


def build_network() -> Network:
    expert = User.objects.create_superuser("expert", name="Expert")
    people.change_person(user=expert, person=expert, is_expert=True)
    expert.refresh_from_db()
    _employ(expert, _institution(expert, "Oak Metrology Council"))
    second = _account("expert2", "Second expert", _institution(expert, "Pine Standards Office"))
    people.change_person(user=expert, person=second, is_expert=True)
    coordinator = _account("coordinator", "Coordinator", _institution(expert, "Rowan PT Secretariat"))

    tunnels: dict[Laboratory, WindTunnel] = {}
    by_name: dict[str, User] = {}
    for number, laboratory in enumerate(LABORATORIES, 1):
        name = laboratory.institution
        if name not in by_name:
            by_name[name] = _account(
                name.split()[0].lower(), "Head of laboratory", _institution(expert, name)
            )
        tunnels[laboratory] = save_tunnel(
            user=expert,
            tunnel=WindTunnel(institution_id=by_name[name].institution_id or 0),
            name=laboratory.tunnel,
            instrumentation=f"Pitot tubes and pressure transducers, set {number}",
            recognised=laboratory.recognised,
            same_tunnel_as=None
            if laboratory.works_at is None
            else tunnels[LABORATORIES[laboratory.works_at]],
        )
    staff = {each: by_name[each.institution] for each in LABORATORIES}
    technician = _account("alder2", "Technician", tunnels[LABORATORIES[0]].institution)
    return Network(coordinator, expert, tunnels, staff, technician)


def _institution(administrator: User, name: str) -> Institution:
    address = f"1 {name.split()[0]} Road, Exampleton"
    return institutions.add_institution(user=administrator, name=f"{name} (synthetic)", address=address)


def _account(username: str, role: str, institution: Institution) -> User:
    return _employ(User.objects.create_user(username, name=role), institution)


def _employ(user: User, institution: Institution) -> User:
    user.institution, user.manages_institution = institution, True
    user.save()
    user.groups.add(institution.group)
    return user


def give_addresses() -> None:
    """Last of all, so that the demo's past writes no mail."""
    for user in User.objects.all():
        user.email = f"{user.username}@demo.invalid"
        user.save(update_fields=["email"])


def issue_sign_ins() -> list[dict[str, str]]:
    """A new password and token for each of the demo's own accounts."""
    roles = {"coordinator": "coordinator", "expert": "expert", "expert2": "expert"}
    roles |= {laboratory.institution.split()[0].lower(): "lab" for laboratory in LABORATORIES}
    roles["alder2"] = "lab"
    hasher = PBKDF2PasswordHasher()
    sign_ins = []
    for username, role in roles.items():
        user = User.objects.get(username=username)
        password = "-".join(
            "".join(secrets.choice("abcdefghjkmnpqrstuvwxyz23456789") for _ in range(5)) for _ in range(3)
        )
        # 74 random bits need no stretching, which would take seconds. Signing in upgrades the hash.
        user.password = hasher.encode(password, hasher.salt(), iterations=1000)
        user.save(update_fields=["password"])
        token = tokens.create_token(user=user)[1]
        sign_ins.append(
            {
                "username": username,
                "password": password,
                "token": token,
                "role": role,
                "institution": str(user.institution),
            }
        )
    return sign_ins
