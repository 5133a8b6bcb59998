from google.protobuf.internal import containers as _containers
from google.protobuf import descriptor as _descriptor
from google.protobuf import message as _message
from typing import ClassVar as _ClassVar, Iterable as _Iterable, Mapping as _Mapping, Optional as _Optional, Union as _Union

DESCRIPTOR: _descriptor.FileDescriptor

class Allocate(_message.Message):
    __slots__ = ["games", "groups", "players", "step", "tree"]
    GAMES_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    PLAYERS_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    games: _containers.RepeatedCompositeFieldContainer[Game]
    groups: _containers.RepeatedCompositeFieldContainer[Group]
    players: _containers.RepeatedScalarFieldContainer[str]
    step: Step
    tree: _containers.RepeatedCompositeFieldContainer[Group]
    def __init__(self, step: _Optional[_Union[Step, _Mapping]] = ..., players: _Optional[_Iterable[str]] = ..., groups: _Optional[_Iterable[_Union[Group, _Mapping]]] = ..., games: _Optional[_Iterable[_Union[Game, _Mapping]]] = ..., tree: _Optional[_Iterable[_Union[Group, _Mapping]]] = ...) -> None: ...

class Allocation(_message.Message):
    __slots__ = ["capital", "details", "std_error", "undefined", "warnings"]
    CAPITAL_FIELD_NUMBER: _ClassVar[int]
    DETAILS_FIELD_NUMBER: _ClassVar[int]
    STD_ERROR_FIELD_NUMBER: _ClassVar[int]
    UNDEFINED_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    capital: int
    details: str
    std_error: int
    undefined: str
    warnings: _containers.RepeatedCompositeFieldContainer[Warning]
    def __init__(self, capital: _Optional[int] = ..., std_error: _Optional[int] = ..., undefined: _Optional[str] = ..., details: _Optional[str] = ..., warnings: _Optional[_Iterable[_Union[Warning, _Mapping]]] = ...) -> None: ...

class Allocations(_message.Message):
    __slots__ = ["allocations"]
    ALLOCATIONS_FIELD_NUMBER: _ClassVar[int]
    allocations: _containers.RepeatedCompositeFieldContainer[Allocation]
    def __init__(self, allocations: _Optional[_Iterable[_Union[Allocation, _Mapping]]] = ...) -> None: ...

class Amount(_message.Message):
    __slots__ = ["amount", "currency", "date", "line", "player"]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    DATE_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    PLAYER_FIELD_NUMBER: _ClassVar[int]
    amount: float
    currency: str
    date: str
    line: int
    player: str
    def __init__(self, player: _Optional[str] = ..., amount: _Optional[float] = ..., line: _Optional[int] = ..., date: _Optional[str] = ..., currency: _Optional[str] = ...) -> None: ...

class Answer(_message.Message):
    __slots__ = ["gradients", "subgradients", "values", "warnings"]
    GRADIENTS_FIELD_NUMBER: _ClassVar[int]
    SUBGRADIENTS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    gradients: _containers.RepeatedScalarFieldContainer[int]
    subgradients: bool
    values: int
    warnings: _containers.RepeatedCompositeFieldContainer[Warning]
    def __init__(self, values: _Optional[int] = ..., gradients: _Optional[_Iterable[int]] = ..., warnings: _Optional[_Iterable[_Union[Warning, _Mapping]]] = ..., subgradients: bool = ...) -> None: ...

class Answers(_message.Message):
    __slots__ = ["also", "answers", "details", "warnings"]
    ALSO_FIELD_NUMBER: _ClassVar[int]
    ANSWERS_FIELD_NUMBER: _ClassVar[int]
    DETAILS_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    also: _containers.RepeatedCompositeFieldContainer[Answers]
    answers: _containers.RepeatedCompositeFieldContainer[Answer]
    details: str
    warnings: _containers.RepeatedCompositeFieldContainer[Warning]
    def __init__(self, answers: _Optional[_Iterable[_Union[Answer, _Mapping]]] = ..., details: _Optional[str] = ..., warnings: _Optional[_Iterable[_Union[Warning, _Mapping]]] = ..., also: _Optional[_Iterable[_Union[Answers, _Mapping]]] = ...) -> None: ...

class Ask(_message.Message):
    __slots__ = ["game", "query"]
    GAME_FIELD_NUMBER: _ClassVar[int]
    QUERY_FIELD_NUMBER: _ClassVar[int]
    game: int
    query: Query
    def __init__(self, game: _Optional[int] = ..., query: _Optional[_Union[Query, _Mapping]] = ...) -> None: ...

class Book(_message.Message):
    __slots__ = ["amounts", "costs", "currency", "groups", "holdings", "kind", "labels", "losses", "options", "players", "probabilities", "tree", "unscaled"]
    AMOUNTS_FIELD_NUMBER: _ClassVar[int]
    COSTS_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    GROUPS_FIELD_NUMBER: _ClassVar[int]
    HOLDINGS_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    LOSSES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    PLAYERS_FIELD_NUMBER: _ClassVar[int]
    PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    TREE_FIELD_NUMBER: _ClassVar[int]
    UNSCALED_FIELD_NUMBER: _ClassVar[int]
    amounts: int
    costs: int
    currency: str
    groups: _containers.RepeatedCompositeFieldContainer[Group]
    holdings: _containers.RepeatedCompositeFieldContainer[Holding]
    kind: str
    labels: _containers.RepeatedScalarFieldContainer[str]
    losses: _containers.RepeatedScalarFieldContainer[int]
    options: _containers.RepeatedCompositeFieldContainer[Option]
    players: _containers.RepeatedScalarFieldContainer[str]
    probabilities: int
    tree: _containers.RepeatedCompositeFieldContainer[Group]
    unscaled: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, kind: _Optional[str] = ..., players: _Optional[_Iterable[str]] = ..., groups: _Optional[_Iterable[_Union[Group, _Mapping]]] = ..., currency: _Optional[str] = ..., losses: _Optional[_Iterable[int]] = ..., probabilities: _Optional[int] = ..., labels: _Optional[_Iterable[str]] = ..., holdings: _Optional[_Iterable[_Union[Holding, _Mapping]]] = ..., options: _Optional[_Iterable[_Union[Option, _Mapping]]] = ..., costs: _Optional[int] = ..., amounts: _Optional[int] = ..., tree: _Optional[_Iterable[_Union[Group, _Mapping]]] = ..., unscaled: _Optional[_Iterable[int]] = ...) -> None: ...

class CoalitionCost(_message.Message):
    __slots__ = ["cost", "line", "players"]
    COST_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    PLAYERS_FIELD_NUMBER: _ClassVar[int]
    cost: float
    line: int
    players: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, players: _Optional[_Iterable[str]] = ..., cost: _Optional[float] = ..., line: _Optional[int] = ...) -> None: ...

class Coalitions(_message.Message):
    __slots__ = ["members"]
    MEMBERS_FIELD_NUMBER: _ClassVar[int]
    members: bytes
    def __init__(self, members: _Optional[bytes] = ...) -> None: ...

class Column(_message.Message):
    __slots__ = ["closes", "currency", "may_be_total", "name", "splits", "traded", "unlisted", "values"]
    CLOSES_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    MAY_BE_TOTAL_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    SPLITS_FIELD_NUMBER: _ClassVar[int]
    TRADED_FIELD_NUMBER: _ClassVar[int]
    UNLISTED_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    closes: int
    currency: str
    may_be_total: bool
    name: str
    splits: _containers.RepeatedCompositeFieldContainer[Split]
    traded: bool
    unlisted: _containers.RepeatedScalarFieldContainer[int]
    values: int
    def __init__(self, name: _Optional[str] = ..., values: _Optional[int] = ..., closes: _Optional[int] = ..., traded: bool = ..., currency: _Optional[str] = ..., unlisted: _Optional[_Iterable[int]] = ..., splits: _Optional[_Iterable[_Union[Split, _Mapping]]] = ..., may_be_total: bool = ...) -> None: ...

class Configure(_message.Message):
    __slots__ = ["step"]
    STEP_FIELD_NUMBER: _ClassVar[int]
    step: Step
    def __init__(self, step: _Optional[_Union[Step, _Mapping]] = ...) -> None: ...

class Covariances(_message.Message):
    __slots__ = ["pairwise"]
    PAIRWISE_FIELD_NUMBER: _ClassVar[int]
    pairwise: bool
    def __init__(self, pairwise: bool = ...) -> None: ...

class Dates(_message.Message):
    __slots__ = ["current", "dates"]
    CURRENT_FIELD_NUMBER: _ClassVar[int]
    DATES_FIELD_NUMBER: _ClassVar[int]
    current: HeldRun
    dates: _containers.RepeatedScalarFieldContainer[str]
    def __init__(self, dates: _Optional[_Iterable[str]] = ..., current: _Optional[_Union[HeldRun, _Mapping]] = ...) -> None: ...

class Describe(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...

class Description(_message.Message):
    __slots__ = ["doc", "examples", "kind", "name", "options_schema", "summary", "version"]
    DOC_FIELD_NUMBER: _ClassVar[int]
    EXAMPLES_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_SCHEMA_FIELD_NUMBER: _ClassVar[int]
    SUMMARY_FIELD_NUMBER: _ClassVar[int]
    VERSION_FIELD_NUMBER: _ClassVar[int]
    doc: str
    examples: _containers.RepeatedScalarFieldContainer[str]
    kind: str
    name: str
    options_schema: str
    summary: str
    version: str
    def __init__(self, kind: _Optional[str] = ..., name: _Optional[str] = ..., version: _Optional[str] = ..., summary: _Optional[str] = ..., doc: _Optional[str] = ..., options_schema: _Optional[str] = ..., examples: _Optional[_Iterable[str]] = ...) -> None: ...

class Desk(_message.Message):
    __slots__ = ["levels", "unions"]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    UNIONS_FIELD_NUMBER: _ClassVar[int]
    levels: _containers.RepeatedScalarFieldContainer[int]
    unions: _containers.RepeatedCompositeFieldContainer[Union]
    def __init__(self, unions: _Optional[_Iterable[_Union[Union, _Mapping]]] = ..., levels: _Optional[_Iterable[int]] = ...) -> None: ...

class Desks(_message.Message):
    __slots__ = ["desks"]
    DESKS_FIELD_NUMBER: _ClassVar[int]
    desks: _containers.RepeatedCompositeFieldContainer[Desk]
    def __init__(self, desks: _Optional[_Iterable[_Union[Desk, _Mapping]]] = ...) -> None: ...

class Evaluate(_message.Message):
    __slots__ = ["also", "book", "queries", "step"]
    ALSO_FIELD_NUMBER: _ClassVar[int]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    QUERIES_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    also: _containers.RepeatedCompositeFieldContainer[Step]
    book: Book
    queries: _containers.RepeatedCompositeFieldContainer[Query]
    step: Step
    def __init__(self, step: _Optional[_Union[Step, _Mapping]] = ..., book: _Optional[_Union[Book, _Mapping]] = ..., queries: _Optional[_Iterable[_Union[Query, _Mapping]]] = ..., also: _Optional[_Iterable[_Union[Step, _Mapping]]] = ...) -> None: ...

class Failure(_message.Message):
    __slots__ = ["bad_input", "message", "option"]
    BAD_INPUT_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    OPTION_FIELD_NUMBER: _ClassVar[int]
    bad_input: bool
    message: str
    option: str
    def __init__(self, message: _Optional[str] = ..., bad_input: bool = ..., option: _Optional[str] = ...) -> None: ...

class File(_message.Message):
    __slots__ = ["option", "path", "patterns", "use"]
    OPTION_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    PATTERNS_FIELD_NUMBER: _ClassVar[int]
    USE_FIELD_NUMBER: _ClassVar[int]
    option: str
    path: str
    patterns: _containers.RepeatedScalarFieldContainer[str]
    use: str
    def __init__(self, use: _Optional[str] = ..., path: _Optional[str] = ..., option: _Optional[str] = ..., patterns: _Optional[_Iterable[str]] = ...) -> None: ...

class Flaw(_message.Message):
    __slots__ = ["column", "date", "message", "warning"]
    COLUMN_FIELD_NUMBER: _ClassVar[int]
    DATE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    WARNING_FIELD_NUMBER: _ClassVar[int]
    column: str
    date: str
    message: str
    warning: str
    def __init__(self, date: _Optional[str] = ..., column: _Optional[str] = ..., warning: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...

class Fold(_message.Message):
    __slots__ = ["levels", "range"]
    LEVELS_FIELD_NUMBER: _ClassVar[int]
    RANGE_FIELD_NUMBER: _ClassVar[int]
    levels: _containers.RepeatedScalarFieldContainer[int]
    range: Range
    def __init__(self, range: _Optional[_Union[Range, _Mapping]] = ..., levels: _Optional[_Iterable[int]] = ...) -> None: ...

class Frame(_message.Message):
    __slots__ = ["array_lengths", "array_places", "data", "message", "region", "shelf_slot", "shelved_bytes"]
    ARRAY_LENGTHS_FIELD_NUMBER: _ClassVar[int]
    ARRAY_PLACES_FIELD_NUMBER: _ClassVar[int]
    DATA_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    REGION_FIELD_NUMBER: _ClassVar[int]
    SHELF_SLOT_FIELD_NUMBER: _ClassVar[int]
    SHELVED_BYTES_FIELD_NUMBER: _ClassVar[int]
    array_lengths: _containers.RepeatedScalarFieldContainer[int]
    array_places: _containers.RepeatedScalarFieldContainer[int]
    data: bytes
    message: Message
    region: int
    shelf_slot: int
    shelved_bytes: int
    def __init__(self, message: _Optional[_Union[Message, _Mapping]] = ..., array_lengths: _Optional[_Iterable[int]] = ..., data: _Optional[bytes] = ..., region: _Optional[int] = ..., array_places: _Optional[_Iterable[int]] = ..., shelved_bytes: _Optional[int] = ..., shelf_slot: _Optional[int] = ...) -> None: ...

class Game(_message.Message):
    __slots__ = ["covariances", "homogeneous", "losses", "no_gradient", "nonzero_origin", "probabilities", "reduced", "scale", "scenario_count", "seed", "standalone", "subadditive", "table", "total"]
    COVARIANCES_FIELD_NUMBER: _ClassVar[int]
    HOMOGENEOUS_FIELD_NUMBER: _ClassVar[int]
    LOSSES_FIELD_NUMBER: _ClassVar[int]
    NONZERO_ORIGIN_FIELD_NUMBER: _ClassVar[int]
    NO_GRADIENT_FIELD_NUMBER: _ClassVar[int]
    PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    REDUCED_FIELD_NUMBER: _ClassVar[int]
    SCALE_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_COUNT_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    STANDALONE_FIELD_NUMBER: _ClassVar[int]
    SUBADDITIVE_FIELD_NUMBER: _ClassVar[int]
    TABLE_FIELD_NUMBER: _ClassVar[int]
    TOTAL_FIELD_NUMBER: _ClassVar[int]
    covariances: int
    homogeneous: bool
    losses: _containers.RepeatedScalarFieldContainer[int]
    no_gradient: bool
    nonzero_origin: bool
    probabilities: int
    reduced: int
    scale: float
    scenario_count: int
    seed: int
    standalone: int
    subadditive: bool
    table: int
    total: float
    def __init__(self, total: _Optional[float] = ..., standalone: _Optional[int] = ..., scale: _Optional[float] = ..., homogeneous: bool = ..., nonzero_origin: bool = ..., subadditive: bool = ..., no_gradient: bool = ..., scenario_count: _Optional[int] = ..., seed: _Optional[int] = ..., table: _Optional[int] = ..., covariances: _Optional[int] = ..., reduced: _Optional[int] = ..., losses: _Optional[_Iterable[int]] = ..., probabilities: _Optional[int] = ...) -> None: ...

class Group(_message.Message):
    __slots__ = ["name", "parent", "players"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PARENT_FIELD_NUMBER: _ClassVar[int]
    PLAYERS_FIELD_NUMBER: _ClassVar[int]
    name: str
    parent: str
    players: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, name: _Optional[str] = ..., players: _Optional[_Iterable[int]] = ..., parent: _Optional[str] = ...) -> None: ...

class HeldRun(_message.Message):
    __slots__ = ["book_sha256", "run", "unsettled"]
    BOOK_SHA256_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    UNSETTLED_FIELD_NUMBER: _ClassVar[int]
    book_sha256: str
    run: str
    unsettled: bool
    def __init__(self, run: _Optional[str] = ..., book_sha256: _Optional[str] = ..., unsettled: bool = ...) -> None: ...

class Holding(_message.Message):
    __slots__ = ["amount", "instrument", "player", "quantity", "terms", "value"]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    INSTRUMENT_FIELD_NUMBER: _ClassVar[int]
    PLAYER_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    TERMS_FIELD_NUMBER: _ClassVar[int]
    VALUE_FIELD_NUMBER: _ClassVar[int]
    amount: float
    instrument: str
    player: str
    quantity: float
    terms: HoldingTerms
    value: float
    def __init__(self, player: _Optional[str] = ..., instrument: _Optional[str] = ..., amount: _Optional[float] = ..., quantity: _Optional[float] = ..., value: _Optional[float] = ..., terms: _Optional[_Union[HoldingTerms, _Mapping]] = ...) -> None: ...

class HoldingTerms(_message.Message):
    __slots__ = ["curvature", "expiry", "exposure", "other_terms", "strike", "type", "underlying", "volatility"]
    CURVATURE_FIELD_NUMBER: _ClassVar[int]
    EXPIRY_FIELD_NUMBER: _ClassVar[int]
    EXPOSURE_FIELD_NUMBER: _ClassVar[int]
    OTHER_TERMS_FIELD_NUMBER: _ClassVar[int]
    STRIKE_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    UNDERLYING_FIELD_NUMBER: _ClassVar[int]
    VOLATILITY_FIELD_NUMBER: _ClassVar[int]
    curvature: float
    expiry: str
    exposure: float
    other_terms: str
    strike: float
    type: str
    underlying: str
    volatility: float
    def __init__(self, type: _Optional[str] = ..., underlying: _Optional[str] = ..., strike: _Optional[float] = ..., expiry: _Optional[str] = ..., volatility: _Optional[float] = ..., exposure: _Optional[float] = ..., curvature: _Optional[float] = ..., other_terms: _Optional[str] = ...) -> None: ...

class Input(_message.Message):
    __slots__ = ["name", "reading", "rows", "sha256"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    READING_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    SHA256_FIELD_NUMBER: _ClassVar[int]
    name: str
    reading: str
    rows: int
    sha256: str
    def __init__(self, name: _Optional[str] = ..., sha256: _Optional[str] = ..., rows: _Optional[int] = ..., reading: _Optional[str] = ...) -> None: ...

class Instrument(_message.Message):
    __slots__ = ["currency", "date", "line", "multiplier", "name", "price", "terms", "type"]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    DATE_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    MULTIPLIER_FIELD_NUMBER: _ClassVar[int]
    NAME_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    TERMS_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    currency: str
    date: str
    line: int
    multiplier: float
    name: str
    price: float
    terms: Terms
    type: str
    def __init__(self, name: _Optional[str] = ..., type: _Optional[str] = ..., multiplier: _Optional[float] = ..., currency: _Optional[str] = ..., price: _Optional[float] = ..., date: _Optional[str] = ..., line: _Optional[int] = ..., terms: _Optional[_Union[Terms, _Mapping]] = ...) -> None: ...

class ListDates(_message.Message):
    __slots__ = ["as_of", "current", "pipeline", "step"]
    AS_OF_FIELD_NUMBER: _ClassVar[int]
    CURRENT_FIELD_NUMBER: _ClassVar[int]
    PIPELINE_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    as_of: str
    current: bool
    pipeline: str
    step: Step
    def __init__(self, step: _Optional[_Union[Step, _Mapping]] = ..., pipeline: _Optional[str] = ..., as_of: _Optional[str] = ..., current: bool = ...) -> None: ...

class Message(_message.Message):
    __slots__ = ["allocate", "allocations", "answers", "ask", "configure", "dates", "describe", "description", "evaluate", "failure", "list_dates", "progress", "read", "reduce", "reduced", "table", "traits", "write", "written"]
    ALLOCATE_FIELD_NUMBER: _ClassVar[int]
    ALLOCATIONS_FIELD_NUMBER: _ClassVar[int]
    ANSWERS_FIELD_NUMBER: _ClassVar[int]
    ASK_FIELD_NUMBER: _ClassVar[int]
    CONFIGURE_FIELD_NUMBER: _ClassVar[int]
    DATES_FIELD_NUMBER: _ClassVar[int]
    DESCRIBE_FIELD_NUMBER: _ClassVar[int]
    DESCRIPTION_FIELD_NUMBER: _ClassVar[int]
    EVALUATE_FIELD_NUMBER: _ClassVar[int]
    FAILURE_FIELD_NUMBER: _ClassVar[int]
    LIST_DATES_FIELD_NUMBER: _ClassVar[int]
    PROGRESS_FIELD_NUMBER: _ClassVar[int]
    READ_FIELD_NUMBER: _ClassVar[int]
    REDUCED_FIELD_NUMBER: _ClassVar[int]
    REDUCE_FIELD_NUMBER: _ClassVar[int]
    TABLE_FIELD_NUMBER: _ClassVar[int]
    TRAITS_FIELD_NUMBER: _ClassVar[int]
    WRITE_FIELD_NUMBER: _ClassVar[int]
    WRITTEN_FIELD_NUMBER: _ClassVar[int]
    allocate: Allocate
    allocations: Allocations
    answers: Answers
    ask: Ask
    configure: Configure
    dates: Dates
    describe: Describe
    description: Description
    evaluate: Evaluate
    failure: Failure
    list_dates: ListDates
    progress: Progress
    read: Read
    reduce: Reduce
    reduced: Reduced
    table: Table
    traits: Traits
    write: Write
    written: Written
    def __init__(self, failure: _Optional[_Union[Failure, _Mapping]] = ..., progress: _Optional[_Union[Progress, _Mapping]] = ..., describe: _Optional[_Union[Describe, _Mapping]] = ..., description: _Optional[_Union[Description, _Mapping]] = ..., configure: _Optional[_Union[Configure, _Mapping]] = ..., traits: _Optional[_Union[Traits, _Mapping]] = ..., read: _Optional[_Union[Read, _Mapping]] = ..., table: _Optional[_Union[Table, _Mapping]] = ..., evaluate: _Optional[_Union[Evaluate, _Mapping]] = ..., answers: _Optional[_Union[Answers, _Mapping]] = ..., allocate: _Optional[_Union[Allocate, _Mapping]] = ..., ask: _Optional[_Union[Ask, _Mapping]] = ..., allocations: _Optional[_Union[Allocations, _Mapping]] = ..., reduce: _Optional[_Union[Reduce, _Mapping]] = ..., reduced: _Optional[_Union[Reduced, _Mapping]] = ..., write: _Optional[_Union[Write, _Mapping]] = ..., written: _Optional[_Union[Written, _Mapping]] = ..., list_dates: _Optional[_Union[ListDates, _Mapping]] = ..., dates: _Optional[_Union[Dates, _Mapping]] = ...) -> None: ...

class Neighbours(_message.Message):
    __slots__ = ["base", "candidates"]
    BASE_FIELD_NUMBER: _ClassVar[int]
    CANDIDATES_FIELD_NUMBER: _ClassVar[int]
    base: _containers.RepeatedScalarFieldContainer[int]
    candidates: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, base: _Optional[_Iterable[int]] = ..., candidates: _Optional[_Iterable[int]] = ...) -> None: ...

class Option(_message.Message):
    __slots__ = ["currency", "date", "expiry", "line", "multiplier", "player", "put", "quantity", "strike", "underlying"]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    DATE_FIELD_NUMBER: _ClassVar[int]
    EXPIRY_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    MULTIPLIER_FIELD_NUMBER: _ClassVar[int]
    PLAYER_FIELD_NUMBER: _ClassVar[int]
    PUT_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    STRIKE_FIELD_NUMBER: _ClassVar[int]
    UNDERLYING_FIELD_NUMBER: _ClassVar[int]
    currency: str
    date: str
    expiry: str
    line: int
    multiplier: float
    player: str
    put: bool
    quantity: float
    strike: float
    underlying: str
    def __init__(self, player: _Optional[str] = ..., strike: _Optional[float] = ..., quantity: _Optional[float] = ..., multiplier: _Optional[float] = ..., put: bool = ..., underlying: _Optional[str] = ..., expiry: _Optional[str] = ..., line: _Optional[int] = ..., date: _Optional[str] = ..., currency: _Optional[str] = ...) -> None: ...

class Placement(_message.Message):
    __slots__ = ["date", "line", "path", "whole"]
    DATE_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    PATH_FIELD_NUMBER: _ClassVar[int]
    WHOLE_FIELD_NUMBER: _ClassVar[int]
    date: str
    line: int
    path: _containers.RepeatedScalarFieldContainer[str]
    whole: bool
    def __init__(self, path: _Optional[_Iterable[str]] = ..., whole: bool = ..., date: _Optional[str] = ..., line: _Optional[int] = ...) -> None: ...

class Points(_message.Message):
    __slots__ = ["gradients", "probing", "weights"]
    GRADIENTS_FIELD_NUMBER: _ClassVar[int]
    PROBING_FIELD_NUMBER: _ClassVar[int]
    WEIGHTS_FIELD_NUMBER: _ClassVar[int]
    gradients: bool
    probing: bool
    weights: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, weights: _Optional[_Iterable[int]] = ..., gradients: bool = ..., probing: bool = ...) -> None: ...

class Position(_message.Message):
    __slots__ = ["amount", "currency", "date", "group", "instrument", "line", "multiplier", "player", "price", "quantity", "reported_price", "reported_value", "terms", "type"]
    AMOUNT_FIELD_NUMBER: _ClassVar[int]
    CURRENCY_FIELD_NUMBER: _ClassVar[int]
    DATE_FIELD_NUMBER: _ClassVar[int]
    GROUP_FIELD_NUMBER: _ClassVar[int]
    INSTRUMENT_FIELD_NUMBER: _ClassVar[int]
    LINE_FIELD_NUMBER: _ClassVar[int]
    MULTIPLIER_FIELD_NUMBER: _ClassVar[int]
    PLAYER_FIELD_NUMBER: _ClassVar[int]
    PRICE_FIELD_NUMBER: _ClassVar[int]
    QUANTITY_FIELD_NUMBER: _ClassVar[int]
    REPORTED_PRICE_FIELD_NUMBER: _ClassVar[int]
    REPORTED_VALUE_FIELD_NUMBER: _ClassVar[int]
    TERMS_FIELD_NUMBER: _ClassVar[int]
    TYPE_FIELD_NUMBER: _ClassVar[int]
    amount: float
    currency: str
    date: str
    group: str
    instrument: str
    line: int
    multiplier: float
    player: str
    price: float
    quantity: float
    reported_price: float
    reported_value: float
    terms: Terms
    type: str
    def __init__(self, player: _Optional[str] = ..., instrument: _Optional[str] = ..., amount: _Optional[float] = ..., quantity: _Optional[float] = ..., price: _Optional[float] = ..., group: _Optional[str] = ..., currency: _Optional[str] = ..., date: _Optional[str] = ..., line: _Optional[int] = ..., type: _Optional[str] = ..., multiplier: _Optional[float] = ..., reported_price: _Optional[float] = ..., reported_value: _Optional[float] = ..., terms: _Optional[_Union[Terms, _Mapping]] = ...) -> None: ...

class PositionColumn(_message.Message):
    __slots__ = ["name", "rows", "texts", "values"]
    NAME_FIELD_NUMBER: _ClassVar[int]
    ROWS_FIELD_NUMBER: _ClassVar[int]
    TEXTS_FIELD_NUMBER: _ClassVar[int]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    name: str
    rows: int
    texts: _containers.RepeatedScalarFieldContainer[str]
    values: int
    def __init__(self, name: _Optional[str] = ..., rows: _Optional[int] = ..., values: _Optional[int] = ..., texts: _Optional[_Iterable[str]] = ...) -> None: ...

class PositionColumns(_message.Message):
    __slots__ = ["columns", "count"]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    columns: _containers.RepeatedCompositeFieldContainer[PositionColumn]
    count: int
    def __init__(self, count: _Optional[int] = ..., columns: _Optional[_Iterable[_Union[PositionColumn, _Mapping]]] = ...) -> None: ...

class Prefixes(_message.Message):
    __slots__ = ["orders"]
    ORDERS_FIELD_NUMBER: _ClassVar[int]
    orders: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, orders: _Optional[_Iterable[int]] = ...) -> None: ...

class Progress(_message.Message):
    __slots__ = ["fraction"]
    FRACTION_FIELD_NUMBER: _ClassVar[int]
    fraction: float
    def __init__(self, fraction: _Optional[float] = ...) -> None: ...

class Query(_message.Message):
    __slots__ = ["coalitions", "covariances", "desks", "fold", "neighbours", "points", "prefixes", "range", "union_range"]
    COALITIONS_FIELD_NUMBER: _ClassVar[int]
    COVARIANCES_FIELD_NUMBER: _ClassVar[int]
    DESKS_FIELD_NUMBER: _ClassVar[int]
    FOLD_FIELD_NUMBER: _ClassVar[int]
    NEIGHBOURS_FIELD_NUMBER: _ClassVar[int]
    POINTS_FIELD_NUMBER: _ClassVar[int]
    PREFIXES_FIELD_NUMBER: _ClassVar[int]
    RANGE_FIELD_NUMBER: _ClassVar[int]
    UNION_RANGE_FIELD_NUMBER: _ClassVar[int]
    coalitions: Coalitions
    covariances: Covariances
    desks: Desks
    fold: Fold
    neighbours: Neighbours
    points: Points
    prefixes: Prefixes
    range: Range
    union_range: UnionRange
    def __init__(self, range: _Optional[_Union[Range, _Mapping]] = ..., coalitions: _Optional[_Union[Coalitions, _Mapping]] = ..., prefixes: _Optional[_Union[Prefixes, _Mapping]] = ..., neighbours: _Optional[_Union[Neighbours, _Mapping]] = ..., points: _Optional[_Union[Points, _Mapping]] = ..., covariances: _Optional[_Union[Covariances, _Mapping]] = ..., union_range: _Optional[_Union[UnionRange, _Mapping]] = ..., desks: _Optional[_Union[Desks, _Mapping]] = ..., fold: _Optional[_Union[Fold, _Mapping]] = ...) -> None: ...

class Range(_message.Message):
    __slots__ = ["count", "start"]
    COUNT_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    count: int
    start: int
    def __init__(self, start: _Optional[int] = ..., count: _Optional[int] = ...) -> None: ...

class Read(_message.Message):
    __slots__ = ["as_of", "has_instruments", "instruments", "may_be_cash", "rates", "step", "takes_position_columns", "to", "unrecorded"]
    AS_OF_FIELD_NUMBER: _ClassVar[int]
    FROM_FIELD_NUMBER: _ClassVar[int]
    HAS_INSTRUMENTS_FIELD_NUMBER: _ClassVar[int]
    INSTRUMENTS_FIELD_NUMBER: _ClassVar[int]
    MAY_BE_CASH_FIELD_NUMBER: _ClassVar[int]
    RATES_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    TAKES_POSITION_COLUMNS_FIELD_NUMBER: _ClassVar[int]
    TO_FIELD_NUMBER: _ClassVar[int]
    UNRECORDED_FIELD_NUMBER: _ClassVar[int]
    as_of: str
    has_instruments: bool
    instruments: _containers.RepeatedScalarFieldContainer[str]
    may_be_cash: _containers.RepeatedScalarFieldContainer[str]
    rates: _containers.RepeatedScalarFieldContainer[str]
    step: Step
    takes_position_columns: bool
    to: str
    unrecorded: bool
    def __init__(self, step: _Optional[_Union[Step, _Mapping]] = ..., instruments: _Optional[_Iterable[str]] = ..., rates: _Optional[_Iterable[str]] = ..., to: _Optional[str] = ..., unrecorded: bool = ..., may_be_cash: _Optional[_Iterable[str]] = ..., takes_position_columns: bool = ..., has_instruments: bool = ..., as_of: _Optional[str] = ..., **kwargs) -> None: ...

class Reduce(_message.Message):
    __slots__ = ["costs", "players", "start", "step"]
    COSTS_FIELD_NUMBER: _ClassVar[int]
    PLAYERS_FIELD_NUMBER: _ClassVar[int]
    START_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    costs: int
    players: int
    start: int
    step: Step
    def __init__(self, step: _Optional[_Union[Step, _Mapping]] = ..., players: _Optional[int] = ..., start: _Optional[int] = ..., costs: _Optional[int] = ...) -> None: ...

class Reduced(_message.Message):
    __slots__ = ["values"]
    VALUES_FIELD_NUMBER: _ClassVar[int]
    values: int
    def __init__(self, values: _Optional[int] = ...) -> None: ...

class Split(_message.Message):
    __slots__ = ["date", "ratio"]
    DATE_FIELD_NUMBER: _ClassVar[int]
    RATIO_FIELD_NUMBER: _ClassVar[int]
    date: str
    ratio: float
    def __init__(self, date: _Optional[str] = ..., ratio: _Optional[float] = ...) -> None: ...

class Step(_message.Message):
    __slots__ = ["id", "options", "seed"]
    ID_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    SEED_FIELD_NUMBER: _ClassVar[int]
    id: str
    options: str
    seed: int
    def __init__(self, id: _Optional[str] = ..., options: _Optional[str] = ..., seed: _Optional[int] = ...) -> None: ...

class Table(_message.Message):
    __slots__ = ["amount_currency", "amounts", "columns", "costs", "dates", "flaws", "inputs", "instruments", "kind", "labels", "lines", "options", "origin", "placements", "position_columns", "positions", "probabilities", "scenario_count", "warnings"]
    AMOUNTS_FIELD_NUMBER: _ClassVar[int]
    AMOUNT_CURRENCY_FIELD_NUMBER: _ClassVar[int]
    COLUMNS_FIELD_NUMBER: _ClassVar[int]
    COSTS_FIELD_NUMBER: _ClassVar[int]
    DATES_FIELD_NUMBER: _ClassVar[int]
    FLAWS_FIELD_NUMBER: _ClassVar[int]
    INPUTS_FIELD_NUMBER: _ClassVar[int]
    INSTRUMENTS_FIELD_NUMBER: _ClassVar[int]
    KIND_FIELD_NUMBER: _ClassVar[int]
    LABELS_FIELD_NUMBER: _ClassVar[int]
    LINES_FIELD_NUMBER: _ClassVar[int]
    OPTIONS_FIELD_NUMBER: _ClassVar[int]
    ORIGIN_FIELD_NUMBER: _ClassVar[int]
    PLACEMENTS_FIELD_NUMBER: _ClassVar[int]
    POSITIONS_FIELD_NUMBER: _ClassVar[int]
    POSITION_COLUMNS_FIELD_NUMBER: _ClassVar[int]
    PROBABILITIES_FIELD_NUMBER: _ClassVar[int]
    SCENARIO_COUNT_FIELD_NUMBER: _ClassVar[int]
    WARNINGS_FIELD_NUMBER: _ClassVar[int]
    amount_currency: str
    amounts: _containers.RepeatedCompositeFieldContainer[Amount]
    columns: _containers.RepeatedCompositeFieldContainer[Column]
    costs: _containers.RepeatedCompositeFieldContainer[CoalitionCost]
    dates: _containers.RepeatedScalarFieldContainer[str]
    flaws: _containers.RepeatedCompositeFieldContainer[Flaw]
    inputs: _containers.RepeatedCompositeFieldContainer[Input]
    instruments: _containers.RepeatedCompositeFieldContainer[Instrument]
    kind: str
    labels: _containers.RepeatedScalarFieldContainer[str]
    lines: _containers.RepeatedScalarFieldContainer[int]
    options: _containers.RepeatedCompositeFieldContainer[Option]
    origin: str
    placements: _containers.RepeatedCompositeFieldContainer[Placement]
    position_columns: PositionColumns
    positions: _containers.RepeatedCompositeFieldContainer[Position]
    probabilities: int
    scenario_count: int
    warnings: _containers.RepeatedCompositeFieldContainer[Warning]
    def __init__(self, kind: _Optional[str] = ..., origin: _Optional[str] = ..., inputs: _Optional[_Iterable[_Union[Input, _Mapping]]] = ..., warnings: _Optional[_Iterable[_Union[Warning, _Mapping]]] = ..., dates: _Optional[_Iterable[str]] = ..., labels: _Optional[_Iterable[str]] = ..., lines: _Optional[_Iterable[int]] = ..., probabilities: _Optional[int] = ..., columns: _Optional[_Iterable[_Union[Column, _Mapping]]] = ..., positions: _Optional[_Iterable[_Union[Position, _Mapping]]] = ..., options: _Optional[_Iterable[_Union[Option, _Mapping]]] = ..., costs: _Optional[_Iterable[_Union[CoalitionCost, _Mapping]]] = ..., amounts: _Optional[_Iterable[_Union[Amount, _Mapping]]] = ..., flaws: _Optional[_Iterable[_Union[Flaw, _Mapping]]] = ..., scenario_count: _Optional[int] = ..., amount_currency: _Optional[str] = ..., position_columns: _Optional[_Union[PositionColumns, _Mapping]] = ..., instruments: _Optional[_Iterable[_Union[Instrument, _Mapping]]] = ..., placements: _Optional[_Iterable[_Union[Placement, _Mapping]]] = ...) -> None: ...

class Terms(_message.Message):
    __slots__ = ["convexity", "curvature", "dividend_yield", "duration", "expiry", "proxy", "rate", "sensitivity", "strike", "underlying", "unreadable", "volatility", "volatility_index"]
    CONVEXITY_FIELD_NUMBER: _ClassVar[int]
    CURVATURE_FIELD_NUMBER: _ClassVar[int]
    DIVIDEND_YIELD_FIELD_NUMBER: _ClassVar[int]
    DURATION_FIELD_NUMBER: _ClassVar[int]
    EXPIRY_FIELD_NUMBER: _ClassVar[int]
    PROXY_FIELD_NUMBER: _ClassVar[int]
    RATE_FIELD_NUMBER: _ClassVar[int]
    SENSITIVITY_FIELD_NUMBER: _ClassVar[int]
    STRIKE_FIELD_NUMBER: _ClassVar[int]
    UNDERLYING_FIELD_NUMBER: _ClassVar[int]
    UNREADABLE_FIELD_NUMBER: _ClassVar[int]
    VOLATILITY_FIELD_NUMBER: _ClassVar[int]
    VOLATILITY_INDEX_FIELD_NUMBER: _ClassVar[int]
    convexity: float
    curvature: float
    dividend_yield: float
    duration: float
    expiry: str
    proxy: str
    rate: float
    sensitivity: float
    strike: float
    underlying: str
    unreadable: str
    volatility: float
    volatility_index: str
    def __init__(self, underlying: _Optional[str] = ..., proxy: _Optional[str] = ..., volatility_index: _Optional[str] = ..., expiry: _Optional[str] = ..., strike: _Optional[float] = ..., volatility: _Optional[float] = ..., rate: _Optional[float] = ..., dividend_yield: _Optional[float] = ..., duration: _Optional[float] = ..., convexity: _Optional[float] = ..., sensitivity: _Optional[float] = ..., curvature: _Optional[float] = ..., unreadable: _Optional[str] = ...) -> None: ...

class Traits(_message.Message):
    __slots__ = ["alert", "batches", "beyond_table", "book", "by_date", "claims", "confidence", "files", "folds", "keeps_dates", "largest_holdings", "needs_covariances", "needs_desks", "needs_gradient", "needs_groups", "needs_scenarios", "needs_table", "no_gradient", "no_unions", "nonzero_origin", "on_demand", "only_file", "outline", "partial", "reduces", "tail", "trail", "yields"]
    ALERT_FIELD_NUMBER: _ClassVar[int]
    BATCHES_FIELD_NUMBER: _ClassVar[int]
    BEYOND_TABLE_FIELD_NUMBER: _ClassVar[int]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    BY_DATE_FIELD_NUMBER: _ClassVar[int]
    CLAIMS_FIELD_NUMBER: _ClassVar[int]
    CONFIDENCE_FIELD_NUMBER: _ClassVar[int]
    FILES_FIELD_NUMBER: _ClassVar[int]
    FOLDS_FIELD_NUMBER: _ClassVar[int]
    KEEPS_DATES_FIELD_NUMBER: _ClassVar[int]
    LARGEST_HOLDINGS_FIELD_NUMBER: _ClassVar[int]
    NEEDS_COVARIANCES_FIELD_NUMBER: _ClassVar[int]
    NEEDS_DESKS_FIELD_NUMBER: _ClassVar[int]
    NEEDS_GRADIENT_FIELD_NUMBER: _ClassVar[int]
    NEEDS_GROUPS_FIELD_NUMBER: _ClassVar[int]
    NEEDS_SCENARIOS_FIELD_NUMBER: _ClassVar[int]
    NEEDS_TABLE_FIELD_NUMBER: _ClassVar[int]
    NONZERO_ORIGIN_FIELD_NUMBER: _ClassVar[int]
    NO_GRADIENT_FIELD_NUMBER: _ClassVar[int]
    NO_UNIONS_FIELD_NUMBER: _ClassVar[int]
    ONLY_FILE_FIELD_NUMBER: _ClassVar[int]
    ON_DEMAND_FIELD_NUMBER: _ClassVar[int]
    OUTLINE_FIELD_NUMBER: _ClassVar[int]
    PARTIAL_FIELD_NUMBER: _ClassVar[int]
    REDUCES_FIELD_NUMBER: _ClassVar[int]
    TAIL_FIELD_NUMBER: _ClassVar[int]
    TRAIL_FIELD_NUMBER: _ClassVar[int]
    YIELDS_FIELD_NUMBER: _ClassVar[int]
    alert: bool
    batches: bool
    beyond_table: bool
    book: str
    by_date: bool
    claims: _containers.RepeatedScalarFieldContainer[str]
    confidence: float
    files: _containers.RepeatedCompositeFieldContainer[File]
    folds: bool
    keeps_dates: bool
    largest_holdings: int
    needs_covariances: bool
    needs_desks: bool
    needs_gradient: bool
    needs_groups: bool
    needs_scenarios: bool
    needs_table: bool
    no_gradient: bool
    no_unions: bool
    nonzero_origin: bool
    on_demand: bool
    only_file: bool
    outline: bool
    partial: bool
    reduces: bool
    tail: str
    trail: bool
    yields: str
    def __init__(self, claims: _Optional[_Iterable[str]] = ..., yields: _Optional[str] = ..., on_demand: bool = ..., by_date: bool = ..., book: _Optional[str] = ..., no_gradient: bool = ..., nonzero_origin: bool = ..., tail: _Optional[str] = ..., confidence: _Optional[float] = ..., folds: bool = ..., no_unions: bool = ..., needs_table: bool = ..., needs_gradient: bool = ..., needs_covariances: bool = ..., needs_groups: bool = ..., reduces: bool = ..., partial: bool = ..., beyond_table: bool = ..., needs_scenarios: bool = ..., needs_desks: bool = ..., trail: bool = ..., largest_holdings: _Optional[int] = ..., alert: bool = ..., keeps_dates: bool = ..., batches: bool = ..., only_file: bool = ..., outline: bool = ..., files: _Optional[_Iterable[_Union[File, _Mapping]]] = ...) -> None: ...

class Union(_message.Message):
    __slots__ = ["players"]
    PLAYERS_FIELD_NUMBER: _ClassVar[int]
    players: _containers.RepeatedScalarFieldContainer[int]
    def __init__(self, players: _Optional[_Iterable[int]] = ...) -> None: ...

class UnionRange(_message.Message):
    __slots__ = ["range", "unions"]
    RANGE_FIELD_NUMBER: _ClassVar[int]
    UNIONS_FIELD_NUMBER: _ClassVar[int]
    range: Range
    unions: _containers.RepeatedCompositeFieldContainer[Union]
    def __init__(self, unions: _Optional[_Iterable[_Union[Union, _Mapping]]] = ..., range: _Optional[_Union[Range, _Mapping]] = ...) -> None: ...

class Warning(_message.Message):
    __slots__ = ["code", "message"]
    CODE_FIELD_NUMBER: _ClassVar[int]
    MESSAGE_FIELD_NUMBER: _ClassVar[int]
    code: str
    message: str
    def __init__(self, code: _Optional[str] = ..., message: _Optional[str] = ...) -> None: ...

class Write(_message.Message):
    __slots__ = ["book", "more", "run", "step"]
    BOOK_FIELD_NUMBER: _ClassVar[int]
    MORE_FIELD_NUMBER: _ClassVar[int]
    RUN_FIELD_NUMBER: _ClassVar[int]
    STEP_FIELD_NUMBER: _ClassVar[int]
    book: Book
    more: _containers.RepeatedCompositeFieldContainer[Write]
    run: str
    step: Step
    def __init__(self, step: _Optional[_Union[Step, _Mapping]] = ..., run: _Optional[str] = ..., book: _Optional[_Union[Book, _Mapping]] = ..., more: _Optional[_Iterable[_Union[Write, _Mapping]]] = ...) -> None: ...

class Written(_message.Message):
    __slots__ = []
    def __init__(self) -> None: ...
