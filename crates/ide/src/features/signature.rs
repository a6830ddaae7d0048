//! Signature help for built-in functions, and for the user's macros under `$(call)`.

use std::ops::Range;

use base::Name;

use crate::project::view::View;

#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Signature {
    pub label: String,
    /// Ranges of the label.
    pub parameters: Vec<Range<usize>>,
    pub active: usize,
    pub documentation: Option<String>,
}

/// The highest of `$1` to `$9` that a macro's text uses.
pub(crate) fn arguments_of(text: &[u8]) -> usize {
    let number = |dollar: usize| match text[dollar + 1..] {
        [b'(' | b'{', digit, b')' | b'}' | b':', ..] | [digit, ..] if digit.is_ascii_digit() => {
            Some(usize::from(digit - b'0'))
        }
        _ => None,
    };
    let is_escaped =
        |dollar: &usize| text[..*dollar].iter().rev().take(9).take_while(|byte| **byte == b'$').count() % 2 == 1;
    memchr::memchr_iter(b'$', text).filter(|dollar| !is_escaped(dollar)).filter_map(number).max().unwrap_or(0)
}

pub fn signature(view: &mut View<'_>, offset: usize) -> Option<Signature> {
    let document = view.document.clone();
    let mut around = document.index().expressions_at(offset);
    let (call, function) = around.find_map(|it| Some((it, it.function.filter(|_| it.range.start + 1 < offset)?)))?;
    let active = call.arguments.iter().rposition(|argument| argument.start <= offset).unwrap_or(0);
    let mut names: Vec<String> = function.parameters.split(',').map(str::to_owned).collect();
    let mut documentation = Some(function.doc.to_owned());
    let callee = document.text()[call.arguments[0].clone()].trim_ascii();
    let variable = Name::find(callee.as_bytes()).and_then(|name| view.project.session.globals().get(name)).cloned();
    if let Some(variable) = variable.filter(|_| function.name == "call") {
        let numbers = (1..=arguments_of(variable.value.bytes())).map(|number| format!("$({number})"));
        names = [callee.to_owned()].into_iter().chain(numbers).collect();
        let place = variable.at.and_then(|at| view.project.place(at));
        documentation = place.and_then(|place| place.document.comment_above(place.statement));
    }
    let (mut label, mut parameters) = (format!("$({} ", function.name), Vec::new());
    for name in &names {
        label.extend((!parameters.is_empty()).then_some(','));
        parameters.push(label.len()..label.len() + name.len());
        label.push_str(name);
    }
    label.push(')');
    Some(Signature { label, active: active.min(parameters.len() - 1), parameters, documentation })
}
