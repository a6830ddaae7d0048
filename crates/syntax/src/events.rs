//! What the parser gives: a flat list, from which the tree is built. A build lowers it as it is, which allocates nothing.

use std::cell::RefCell;

use rowan::{GreenNode, GreenToken, NodeOrToken};

use crate::Kind;
use crate::ast::{Parent, Token};

#[derive(Debug, Clone, Copy)]
pub(crate) enum Event<'a> {
    Token(Token<'a>),
    /// A node that holds so many of the events before it.
    Node(Kind, usize),
}

/// Most tokens are a blank, a line end or an operator, so the latest few of up to two bytes are shared.
fn green_token(kind: Kind, text: &str) -> GreenToken {
    const SLOTS: usize = 64;
    thread_local!(static RECENT: RefCell<[Option<(u32, GreenToken)>; SLOTS]> = const { RefCell::new([const { None }; SLOTS]) });
    let ([first, last] | [first @ last]) = *text.as_bytes() else { return GreenToken::new(kind.into(), text) };
    let key = u32::from_le_bytes([first, last, text.len() as u8, kind as u8]);
    RECENT.with_borrow_mut(|recent| match &mut recent[(key.wrapping_mul(0x9E37_79B1) >> 16) as usize % SLOTS] {
        Some((known, token)) if *known == key => token.clone(),
        slot => slot.insert((key, GreenToken::new(kind.into(), text))).1.clone(),
    })
}

/// Adds the green elements. rowan's builder hashes every token to share it, which coarse tokens do not repay.
pub(crate) fn build(events: &[Event<'_>], elements: &mut Vec<NodeOrToken<GreenNode, GreenToken>>) {
    // For each event, how many elements there were before it.
    let mut heights = smallvec::SmallVec::<[usize; 32]>::new();
    for (place, event) in events.iter().enumerate() {
        heights.push(elements.len());
        let element = match *event {
            Event::Token(token) => green_token(token.kind, token.text).into(),
            Event::Node(kind, count) => GreenNode::new(kind.into(), elements.drain(heights[place - count]..)).into(),
        };
        elements.push(element);
    }
}

/// The events of a statement, which holds one other node at most.
#[derive(Debug, Clone, Copy)]
pub struct Flat<'a> {
    kind: Kind,
    before: &'a [Event<'a>],
    /// These end with the inner node.
    inner: &'a [Event<'a>],
    after: &'a [Event<'a>],
}

impl<'a> Flat<'a> {
    /// The node that `events` end with, if they do.
    #[inline]
    pub(crate) fn new(events: &'a [Event<'a>]) -> Option<Flat<'a>> {
        let (&Event::Node(kind, count), own) = events.split_last()? else { return None };
        let own = &own[own.len() - count..];
        let range = |(place, event): (usize, &Event<'_>)| match event {
            Event::Node(_, count) => Some((place - count, place + 1)),
            Event::Token(_) => None,
        };
        let (start, end) = own.iter().enumerate().find_map(range).unwrap_or((own.len(), own.len()));
        Some(Flat { kind, before: &own[..start], inner: &own[start..end], after: &own[end..] })
    }
}

impl<'a> Parent<'a> for Flat<'a> {
    #[inline]
    fn kind(self) -> Kind {
        self.kind
    }

    #[inline]
    fn tokens(self) -> impl Iterator<Item = Token<'a>> {
        let token = |event: &Event<'a>| if let Event::Token(token) = event { Some(*token) } else { None };
        self.before.iter().chain(self.after).filter_map(token)
    }

    #[inline]
    fn inner(self) -> Option<Self> {
        Flat::new(self.inner)
    }
}
