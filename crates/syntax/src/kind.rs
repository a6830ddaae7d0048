//! The kinds of tokens and nodes.

macro_rules! kinds {
    ($($(#[$doc:meta])* $name:ident,)*) => {
        #[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
        pub enum Kind { $($(#[$doc])* $name,)* }

        const KINDS: &[Kind] = &[$(Kind::$name,)*];
    };
}

kinds! {
    ByteOrderMark,
    /// Blanks and line continuations.
    Whitespace,
    Newline,
    Comment,
    /// A directive's name, or a modifier such as `override`.
    Keyword,
    /// The name of the variable that a statement sets.
    Name,
    /// Literal text and references, as written.
    Text,
    AssignOperator,
    /// `:`, `::`, `&:` or `&::`.
    RuleOperator,
    Semicolon,
    RecipePrefix,
    RecipeText,
    /// The lines between `define` and `endef`.
    Body,
    /// Text where the statement allows none.
    Extraneous,
    /// `$(` or `${`, or the `$` before a name of one character.
    Opener,
    Closer,
    /// `$$`
    Escape,
    FunctionName,
    Comma,
    /// It starts a modifier.
    Colon,

    Root,
    Assignment,
    Define,
    Undefine,
    /// One line of a conditional.
    Conditional,
    /// `include`, `export`, `vpath`, `load` and their variants.
    Directive,
    /// A rule, a target-specific assignment, or a line whose expansion decides what it is.
    Rule,
    RecipeLine,

    /// A conditional from its `if` to its `endif`, in a [nested](crate::blocks) tree.
    ConditionalBlock,
    /// An `if` or an `else`, and what it guards.
    Branch,

    /// The root of an [expression](crate::expression)'s tree.
    Expression,
    Reference,
    /// It may hold references.
    VariableName,
    /// What follows a colon in a reference.
    Modifier,
    Call,
    Argument,
}

impl From<Kind> for rowan::SyntaxKind {
    fn from(kind: Kind) -> Self {
        rowan::SyntaxKind(kind as u16)
    }
}

impl From<rowan::SyntaxKind> for Kind {
    fn from(raw: rowan::SyntaxKind) -> Self {
        KINDS[usize::from(raw.0)]
    }
}

/// The rowan language of makefiles.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Makefile {}

impl rowan::Language for Makefile {
    type Kind = Kind;

    fn kind_from_raw(raw: rowan::SyntaxKind) -> Kind {
        raw.into()
    }

    fn kind_to_raw(kind: Kind) -> rowan::SyntaxKind {
        kind.into()
    }
}

pub type SyntaxNode = rowan::SyntaxNode<Makefile>;
pub type SyntaxToken = rowan::SyntaxToken<Makefile>;
