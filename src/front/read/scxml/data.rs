//! `<data>` and `<st:declarations>`.

use rustc_hash::FxHashMap;

use super::vocabulary::children;
use super::{Reader, given};
use crate::base::diagnostic::Text;
use crate::base::diagnostic::codes::scxml::{BAD_ID, EXTENSION, TOO_LARGE, UNDEFINED, UNSUPPORTED};
use crate::base::limits::EXPRESSION_DEPTH;
use crate::front::draft::Data;
use crate::front::label::{self, Declaration, Expr, Leaf, Name};
use crate::front::read::xml::Element;

impl Reader<'_> {
    pub(super) fn add_data(&mut self) {
        for block in children(self.root, "st:declarations") {
            self.draft.declarations.extend(label::declarations(&block.text(), self.d));
        }
        let declarations = self.draft.declarations.iter().enumerate();
        let declared: FxHashMap<String, usize> = declarations
            .filter_map(|(index, declaration)| Some((declaration.value_name()?.text.clone(), index)))
            .collect();
        let models = self.elements.iter().flatten().flat_map(|state| children(state, "datamodel"));
        let mut elements: Vec<&Element> = models.flat_map(|model| children(model, "data")).collect();
        elements.sort_by_key(|element| element.span);
        self.refuse_late_binding(elements.len());
        let mut starts: FxHashMap<String, Expr> = FxHashMap::default();
        for element in elements {
            let Some(name) = self.required_word(element, "id") else { continue };
            let text = self.value_of(element);
            let initial = text.as_ref().and_then(|text| self.initial_value(text, &starts));
            let declaration = declared.get(&name.text).copied();
            let is_constant =
                declaration.is_some_and(|index| matches!(self.draft.declarations[index], Declaration::Constant { .. }));
            let start = initial.clone().filter(|_| !is_constant).unwrap_or(Expr::leaf(Leaf::Name(name.text.clone())));
            if starts.insert(name.text.clone(), start).is_some() {
                let message = format!("the `<data>` `{}` is declared twice", name.text);
                self.report(BAD_ID, name.span, message, "all data are global: rename one of them");
            } else if let Some(index) = declaration {
                self.give_value(index, &name, initial);
            } else {
                if text.is_none() {
                    let message = format!("`{}` starts at 0 or false here, and is `undefined` in SCXML", name.text);
                    self.report(UNDEFINED, name.span, message, "give it a value, as in `expr=\"0\"`");
                }
                self.draft.data.push(Data::new(name, initial));
            }
        }
    }

    /// Late binding changes nothing for the data of `<scxml>` itself.
    fn refuse_late_binding(&mut self, all_data: usize) {
        let outermost = children(self.root, "datamodel").flat_map(|model| children(model, "data")).count();
        if let Some(late) =
            given(self.root, "binding").filter(|binding| binding.value().trim() == "late" && outermost < all_data)
        {
            let help = "remove `binding`, and assign the states' data in `<onentry>`";
            self.report(UNSUPPORTED, late.span, "late binding is not supported", help);
        }
    }

    /// An initial value reads only constants, so earlier data are replaced by what they start with.
    fn initial_value(&mut self, text: &Text, starts: &FxHashMap<String, Expr>) -> Option<Expr> {
        let written = self.expression(text)?;
        let value = written.map(&mut |leaf| match leaf {
            Leaf::Name(name) if let Some(start) = starts.get(name) => start.clone(),
            _ => Expr::leaf(leaf.clone()),
        });
        if value.size() > written.size().max(EXPRESSION_DEPTH) {
            self.report(TOO_LARGE, text.span(), "this value is built from too many others", "write it as a number");
            return None;
        }
        Some(value)
    }

    /// A declaration gives a `<data>` its type and range, or makes it a constant.
    fn give_value(&mut self, declaration: usize, name: &Name, given: Option<Expr>) {
        let (Declaration::Constant { value, .. } | Declaration::Variable { initial: value, .. }) =
            &mut self.draft.declarations[declaration]
        else {
            return;
        };
        if value.is_none() {
            *value = given;
        } else if given.is_some() && *value != given {
            let message = format!("`{}` has another value in the declarations", name.text);
            self.report(EXTENSION, name.span, message, "give the value only in `<data>`");
        }
    }
}
