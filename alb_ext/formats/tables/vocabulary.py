"""Words that headers, totals and empty lists are known by. Content decides only where they say nothing."""

import re
import unicodedata
from enum import Enum, auto
from functools import cache, lru_cache


class Role(Enum):
    ALLOWED = auto()
    FORBIDDEN = auto()  # stations, which alb has no rule for
    TOGETHER = auto()
    APART = auto()
    DEVIATION = auto()
    VARIANCE = auto()
    PREDECESSORS = auto()
    SUCCESSORS = auto()
    CYCLE_TIME = auto()
    OTHER = auto()  # known to be none of the rest
    STATION = auto()
    TIME = auto()
    DESCRIPTION = auto()
    ID = auto()


def fold(text: str) -> str:
    """Lower case, without accents or punctuation."""
    if not text.isascii():
        parts = unicodedata.normalize("NFKD", text.casefold().replace("ı", "i"))
        text = unicodedata.normalize("NFC", "".join(c for c in parts if not "\u0300" <= c <= "\u036f"))
    return " ".join(re.sub(r"[\W_]+", " ", text.lower()).split())


# In order of precedence. A word matches whole; with * it may go on, or be part of a longer word.
_WORDS = {
    Role.PREDECESSORS: (
        "pred preds predec* predes* preced* préced* prereq* depend* deps requires required prior previous prev "
        "after follows parent parents vorgänger* vorgaenger* vorrang* voorgang* öncül* öncel* önceki anteced* "
        "antecess* antérior* anterior* poprzed* předch* föregå* pendahulu* предшеств* попередн* *선행* *先行* "
        "*紧前* *緊前* *前置* *前工程* *前序* *前提*"
    ),
    Role.SUCCESSORS: (
        "succ succs success* suces* follower* following followed next precedes before children nachfolg* "
        "opvolg* ardıl* sonraki suivant* siguiente* następ* последующ* *후행* *후속* *後続* *紧后* *后续*"
    ),
    Role.CYCLE_TIME: (
        "takt* tact cycle cycletime ct zykluszeit ciclo çevrim такт* *택트* *사이클* *タクト* *サイクル* *节拍*"
    ),
    Role.OTHER: (
        "crew skill* level* cost* price* qty quantity count worker* operators manpower sequence seq priority "
        "weight rank deviation stdev std_dev sd sigma variance cumul* start end finish date percent* rating "
        "allowance* frequency idle load shift* demand version remark* note notes comment* tool* machine* zone "
        "helper* people person* staff* operator manning material* parts equipment side category type space "
        "kosten menge anzahl abweichung bemerkung* maliyet adet costo coût cantidad *비고* *인원* *수량* *备注* "
        "*備考* *人数*"
    ),
    Role.STATION: (
        "station* workstation* ws arbeitsstation* arbeitsplatz istasyon* estación estação poste stazione "
        "postazione stanowisko stasiun станци* *작업장* *스테이션* *工位* *工作站* *ステーション*"
    ),
    Role.TIME: (
        "time times t ti duration* dur sec secs second* minute* min mins hours sam smv mtm tmu *zeit *zeiten "
        "*dauer sekund* süre* zaman* tiempo* duración tempo* duração durata durée temps czas* čas tijd* duur "
        "tid aika waktu врем* длительн* тривал* *시간* *時間* *时间* *工时* *工時* *工数*"
    ),
    Role.DESCRIPTION: (
        "desc descri* name names label title beschreibung bezeichnung tätigkeit açıklama* tanım* adı nombre nom "
        "nome désignation libellé opis nazwa описание название наименование *설명* *내용* *작업명* *名称* "
        "*内容* *作業名*"
    ),
    Role.ID: (
        "id ids no nr num number code key task* op ops operation* element* activity activities job* step* node* "
        "process item nummer aufgabe* vorgang* arbeitsgang iş işlem* görev* eleman* operasyon* tarea* tarefa* "
        "tâche* opération* operación operação attività actividad zadanie taak номер операц* задач* *작업* "
        "*번호* *공정* *作業* *番号* *工程* *任务* *工序* *编号* *序号*"
    ),
}
# Phrases that name a rule, in folded text. They come before the single words.
_PHRASES = {
    Role.ALLOWED: (
        r"\b(allowed|permitted|fixed|eligible|feasible|required|mandatory|locked|pinned) (at |to )?(work ?)?stations?\b"
        r"|\b(must|has to|can only|only|should) (be |go )?(done )?(at|in|on) (work ?)?stations?\b"
        r"|\bstations? (allowed|restrictions?|constraints?)\b|\b(feste|erlaubte) station|\bestacion fija\b"
    ),
    Role.TOGETHER: r"\btogether\b|\bsame (work ?)?station\b|\bpositive zoning\b|\bzusammen mit\b",
    Role.APART: (
        r"^apart\b|\bincompatib|\b(not|cannot|can t|never) (be |go )?(together |grouped |combined |done "
        r")?with\b|\b(separate|different) (from|(work ?)?station)"
        r"|\bconflict(s|ing)?\b|\b(keep|kept|away) (apart|away|from)\b|\bnicht (zusammen )?mit\b"
        r"|\bnegative zoning\b|\bgetrennt von\b"
    ),
    Role.DEVIATION: (
        r"\b(standard|std|st) ?dev(iation)?s?\b|^(time )?(sd|sigma|deviation|σ)\b|^std$|standardabweichung"
    ),
    Role.VARIANCE: r"\bvarian(ce|ces|z|za)\b",
}
MTBF, MTTR = r"\bmt[bt]f\b|\btime between failures\b", r"\bmttr\b|\btime to repair\b"
_NOT = r"\b(not|never|cannot|can t|don t|mustn t|no|nicht|nie|avoid)\b(?!$)"
_FORBIDDEN = (
    r"\b(forbidden|excluded|prohibited|banned|disallowed|not (allowed|permitted)( at| in| on)?) (work ?)?stations?\b"
    r"|\b(not|never|cannot|can t) (be |go )?(done )?(at|in|on) (work ?)?stations?\b|\bstations? (not allowed|forbidden)"
)
RATE = r"\b(per (hour|hr|h)|(pcs|pieces|units|parts|target|output|capacity) (hour|hr|h)|[pu]ph|hourly)\b"
ALLOWANCE = (
    r"(pf ?d |fatigue |personal )?(allowances?|pf ?d|zuschlag|suplementos?)( time| factor| "
    r"pct| percent| s| secs?| mins?)?"
)
_SURELY_LINKS = re.compile(r"pred|preced|prereq|succ|depend|[^\x00-\x7f]")
_UNIT_WORDS = {
    "ms": "ms msec millisecond milliseconds",
    "s": "s sec secs second seconds sek sekunde sekunden sn saniye seg segundos secondes secondi detik с сек 초 秒",
    "min": "m min mins minute minutes minuten minutos minuti dk dakika menit sam smv мин 분 分 分钟",
    "cmin": "cmin centiminute centiminutes",
    "tmu": "tmu tmus",
    "h": "h hr hrs hour hours stunde stunden saat horas heures ore ч 小时",
}
UNITS = {fold(word): unit for unit, words in _UNIT_WORDS.items() for word in words.split()} | {"'": "min", '"': "s"}
_NONE = (
    "none no n/a na n.a. nil null nan nothing start begin end x keine kein keiner ohne yok aucun aucune ninguno "
    "ninguna nenhum nenhuma nessuno nessuna geen brak ingen нет 없음 無 无 なし 無し"
)
_TOTAL = (
    "total totals totale totaal subtotal sum summe gesamt gesamtzeit toplam suma soma somme somma summa razem "
    "celkem jumlah average mean итого всего сумма 합계 총계 계 合計 合计 总计 計"
)
_BESIDE_A_TOTAL = r"grand|sub|of|all|per|line|team|overall|efficiency|trained|qualified|skilled|pace|employees"
_FACT = (
    r"\b(takt\w*|tact|cycle time|zykluszeit|ciclo|demand|output|efficiency|shifts?|schicht\w*|available|capacity"
    r"|target|(work)?stations|operators|workers|manpower|head ?count|mitarbeiter|idle|delay|smoothness|bottleneck"
    r"|maximum|minimum|longest|number of|no of|per (hour|day)|allowance|revision|version|date)\b"
)
# Words of a header, folded, that speak of people.
PEOPLE = r"\b(operators?|workers?|crews?|manpower|people|persons?|helpers?|staff|manning|employees?|mitarbeiter)\b"
NONE_WORDS = frozenset(map(fold, _NONE.split()))
_TOTAL_WORDS = frozenset(map(fold, _TOTAL.split()))


@cache
def _needles() -> dict[Role, list[str]]:
    """Each word as it appears in a folded header that has a space at both ends."""

    def needle(word: str) -> str:
        return ("" if word[0] == "*" else " ") + fold(word) + ("" if word[-1] == "*" else " ")

    return {role: list(map(needle, words.split())) for role, words in _WORDS.items()}


def words_of(header: str) -> str:
    return fold(re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)", " ", header[:200]))


@lru_cache(4096)
def role_of(header: str) -> Role | None:
    if header.strip() in ("#", "№", "N°", "Nº"):
        return Role.ID
    words = words_of(header)
    if re.search(_FORBIDDEN, words):
        return Role.FORBIDDEN
    if phrases := [role for role, pattern in _PHRASES.items() if re.search(pattern, words)]:
        is_negated = Role.TOGETHER in phrases and re.search(_NOT, words)
        return Role.APART if Role.APART in phrases or is_negated else phrases[0]
    if re.search(f"{MTBF}|{MTTR}|^take rate in the time", words):
        return Role.OTHER
    if re.search(RATE, words) or re.fullmatch(ALLOWANCE, words) or words.startswith("frequency"):
        return Role.OTHER
    if header == "station operators" or re.search(
        r"\b(number|no) of\b(?! (the )?(task|operation)$)|\bcount\b|\banzahl\b", words
    ):
        return Role.OTHER
    roles = [role for role, needles in _needles().items() if any(map(f" {words} ".__contains__, needles))]
    if roles[:2] == [Role.PREDECESSORS, Role.SUCCESSORS] and "precedes" in words:
        return Role.SUCCESSORS
    if Role.OTHER in roles and roles[0] in (Role.PREDECESSORS, Role.SUCCESSORS) and not _SURELY_LINKS.search(words):
        roles = roles[roles.index(Role.OTHER) :]  # "operators required"
    if roles == [Role.PREDECESSORS] and re.fullmatch(r".+ (required|requires)", words) and words.isascii():
        return (
            Role.PREDECESSORS if re.search(r"pred|preced|prereq|prior|previous", words) else Role.OTHER
        )  # "M/C required"
    if Role.TIME in roles and roles[0] in (Role.PREDECESSORS, Role.SUCCESSORS):  # "time required", "time after"
        return Role.TIME
    if (
        Role.TIME in roles
        and roles[0] is Role.OTHER
        and re.search("machine|allowance|operator|worker|person|type", words)
    ):
        return Role.TIME
    if roles:
        return roles[0]
    return Role.TIME if unit_of(header) else None


def is_remark(header: str) -> bool:
    return re.search(r"\b(remarks?|notes?|comments?|bemerkung\w*)\b", words_of(header)) is not None


def unit_of(header: str) -> str:
    """A single letter counts only in brackets or at the end, as in "time (s)" or "time_s"."""
    bracketed = [fold(text) for text in re.findall(r"[(\[（]([^()\[\]（）]*)[)\]）]", header[:200])]
    words = words_of(header).split()
    if re.search(r"1/100 ?min", header[:200].lower()):
        return "cmin"
    is_a_minimum = words[:1] == ["min"] and len(words) > 1 and not bracketed
    if is_a_minimum or "1/100" in header or re.search(RATE, " ".join(words)):
        return ""
    loose = [word for at, word in enumerate(words) if len(word) > 1 or (word == "s" and 0 < at == len(words) - 1)]
    return next((UNITS[word] for word in [*bracketed, *reversed(loose)] if word in UNITS), "")


def unit_in_title(text: str) -> str:
    """As in "Set-up times (min)", "All times in seconds" or "Unit: min"."""
    words = words_of(text)
    stated = re.search(r"\b(?:(?:times?|durations?|values|zeiten) (?:are )?in|^(?:time )?units?) (\w+)$", words)
    if stated:
        return UNITS.get(stated[1], "")
    is_of_times = re.search(r"\b(times?|set ?ups?|change ?overs?)\b", words) and not is_fact(text)
    return unit_of("".join(re.findall(r"[(\[][^()\[\]]*[)\]]", text[:200]))) if is_of_times else ""


def is_fact(cell: str) -> bool:
    """Whether a label names a fact of the whole line, as those beside a table do."""
    words = fold(cell[:100])
    return len(words.split()) <= 5 and re.search(_FACT, words) is not None


def is_total(cell: str) -> bool:
    words = fold(cell[:100]).split()
    return len(words) <= 4 and not _TOTAL_WORDS.isdisjoint(words)


def is_only_a_total(cell: str) -> bool:
    """Whether a cell in a person's place is a total. "Sum Yee" is a person."""
    words = set(fold(cell[:100]).split()) - _TOTAL_WORDS
    return is_total(cell) and all(role_of(word) or re.fullmatch(_BESIDE_A_TOTAL, word) for word in words)
