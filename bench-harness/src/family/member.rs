//! Generates one member of a family, and traces any fault back to its place in the family's file.

use std::ops::Range;
use std::sync::Arc;

use minijinja::{ErrorKind, Value as Jinja};
use pctl_ast::{Source, SourceError, Stop};
use pctl_solve::{ChainKind, MAX_BOUND, Options};
use toml::Spanned;

use super::engine::{self, TEMPLATE, UNKNOWN};
use super::file::FamilyFile;
use super::parameters::Value;
use super::{Expected, Family, Instance, Minimum, Parameters, doubts};
use crate::Error;

/// An expression in the file, with its place.
type Expression = Spanned<toml::Value>;

#[derive(Clone)]
pub(super) struct Member {
    family: Family,
    file: Arc<FamilyFile>,
    parameters: Parameters,
}

impl Member {
    pub fn new(family: &Family, file: &Arc<FamilyFile>, parameters: &Parameters) -> Self {
        Self {
            family: family.clone(),
            file: file.clone(),
            parameters: parameters.clone(),
        }
    }

    /// Generates the instance within the limits, and checks it.
    pub fn run(&self, stop: &Stop) -> Result<Instance, Error> {
        let (generator, template) = (self.clone(), &self.file.template);
        let generated = engine::supervise(stop, move || generator.generate())?;
        let mut instance = generated.map_err(|limit| self.error(template.span(), &limit))??;
        self.check(&mut instance)?;
        let rounding = doubts::rounding(&instance.text, template.get_ref(), &self.parameters);
        let misplaced = doubts::misplaced_keys(&self.file);
        instance.warnings.extend(misplaced.chain(rounding));
        Ok(instance)
    }

    /// The instance, not yet parsed.
    fn generate(&self) -> Result<Instance, SourceError> {
        let file = &self.file;
        let (bound, minimum) = self.sizes(self.family.chain)?;
        let other = file.minima.iter().find(|it| it.0 != self.family.chain);
        let other_chain = other.map(|(chain, _)| self.sizes(*chain)).transpose()?;
        let expected = file.expected.as_ref().map(|answer| self.expected(answer));
        let expected = expected.transpose()?.flatten();
        let text = self.render(&file.template)?;
        let list = |it: &Option<_>| it.as_ref().map_or(Ok(String::new()), |it| self.render(it));
        let mut instance = Instance {
            bound,
            minimum,
            expected,
            other_chain,
            ..Instance::new(
                &self.family,
                &self.parameters,
                text.trim().to_owned() + "\n",
            )
        };
        instance.name_environment(&list(&file.inputs)?, &list(&file.assume)?);
        Ok(instance)
    }

    fn render(&self, template: &Spanned<String>) -> Result<String, SourceError> {
        let text = engine::render(template.get_ref(), self.context(&[]));
        text.map_err(|error| self.template_error(template, &error))
    }

    /// The bound and the minimum for one kind of chain.
    fn sizes(&self, chain: ChainKind) -> Result<(usize, Option<Minimum>), SourceError> {
        let file = &self.file;
        let mut names = Vec::from_iter(file.minimum.iter().map(|_| ("minimum", UNKNOWN.into())));
        let of_kind = file.minima.iter().find(|it| it.0 == chain).map(|it| &it.1);
        let single = file.minimum.as_ref().filter(|it| !it.get_ref().is_table());
        let mut minimum = None;
        if let Some(expression) = of_kind.or(single) {
            let value = self.evaluate("minimum", expression, &[])?;
            minimum = match whole_number(&value) {
                Some(size) => Some(Minimum::Size(size)),
                None if value.is_none() => Some(Minimum::NoModel),
                None if value.as_str() == Some(UNKNOWN) => None,
                None if value.is_integer() && value > Jinja::from(0) => {
                    let message = format!("`minimum` is {value}, which is too large");
                    return Err(self.error(expression.span(), &message));
                }
                None => {
                    let rule = "a whole number from 1, `none` or `unknown`";
                    return Err(self.must_be(rule, "minimum", expression, &value));
                }
            };
            names = vec![("minimum", value)];
        }
        let bound = file.bound.as_ref().map(|bound| self.bound(bound, &names));
        let bound = bound.transpose()?.unwrap_or(Options::default().bound);
        Ok((bound, minimum))
    }

    fn bound(&self, written: &Expression, names: &[(&str, Jinja)]) -> Result<usize, SourceError> {
        let value = self.evaluate("bound", written, names)?;
        let bound = whole_number(&value).filter(|bound| *bound <= MAX_BOUND);
        let rule = format!("a whole number from 1 to the limit of {MAX_BOUND}");
        bound.ok_or_else(|| self.must_be(&rule, "bound", written, &value))
    }

    fn expected(&self, written: &Expression) -> Result<Option<Expected>, SourceError> {
        let names = ["sat", "unsat"].map(|name| (name, Jinja::from(name)));
        let value = self.evaluate("expected", written, &names)?;
        let fault = |_| self.must_be("`sat`, `unsat` or `unknown`", "expected", written, &value);
        match value.as_str().unwrap_or_default() {
            UNKNOWN => Ok(None),
            name => name.parse().map(Some).map_err(fault),
        }
    }

    fn must_be(&self, rule: &str, key: &str, written: &Expression, value: &Jinja) -> SourceError {
        let message = format!("`{key}` is {value:?}, but it must be {rule}");
        self.error(written.span(), &message)
    }

    /// Parses what was generated. A property that would be skipped is an error here.
    fn check(&self, instance: &mut Instance) -> Result<(), SourceError> {
        let source = Source::new("generated text", instance.text.as_str());
        instance.check(&source, true).map_err(|error| {
            for (flag, list) in [
                ("--inputs", &self.file.inputs),
                ("--assume", &self.file.assume),
            ] {
                if let Some(list) = list.as_ref().filter(|_| error.message().starts_with(flag)) {
                    return self.error(list.span(), &error.message().replace("--", ""));
                }
            }
            let summary = self.with_values("the generated text does not parse");
            let (family, start) = (&self.family.source, self.file.template.span().start);
            let line = family.error(start..start, "").line().unwrap_or(1);
            let mut message = format!("in the template at line {line}: {summary}\n{error}");
            let is_named = |name: &&str| error.message().contains(&format!("`{name}`"));
            if let Some(name) = self.family.parameter_names().find(is_named) {
                message += &format!("\nFor the parameter, write `{{{{ {name} }}}}`.");
            }
            family.file_error(message)
        })
    }

    fn context(&self, more: &[(&str, Jinja)]) -> Jinja {
        let parameters = self.parameters.0.iter().map(|(name, value)| {
            let value = match value {
                Value::Integer(number) => Jinja::from(*number),
                Value::Decimal(number) => Jinja::from(*number),
                Value::Boolean(truth) => Jinja::from(*truth),
                Value::Text(text) => Jinja::from(text),
            };
            (name.as_str(), value)
        });
        Jinja::from_pairs(more.iter().cloned().chain(parameters))
    }

    fn evaluate(
        &self,
        key: &str,
        expression: &Expression,
        more: &[(&str, Jinja)],
    ) -> Result<Jinja, SourceError> {
        let fault = |cause: &str| self.error(expression.span(), &format!("`{key}`: {cause}"));
        let text = match expression.get_ref() {
            toml::Value::Integer(number) => return Ok(Jinja::from(*number)),
            toml::Value::String(text) if text.trim_start().starts_with("{{") => {
                return Err(fault("write the expression without `{{ }}`"));
            }
            toml::Value::String(text) => text,
            _ => return Err(fault("write an expression in quotes, such as \"n + 1\"")),
        };
        let (environment, context) = (engine::environment(), self.context(more));
        let explained = |error| {
            let (part, cause) = engine::locate(&error, text);
            let place = part.and_then(|part| self.in_file(expression.span(), text, part));
            let place = place.unwrap_or(expression.span());
            self.error(place, &format!("`{key}`: {cause}"))
        };
        let compiled = environment.compile_expression(text).map_err(explained)?;
        let defined = |name: &String| {
            context.get_attr(name).is_ok_and(|it| !it.is_undefined())
                || environment.globals().any(|(global, _)| global == name)
        };
        let used = compiled.undeclared_variables(false).into_iter();
        if let Some(name) = used.filter(|name| !defined(name)).min() {
            return Err(fault(&format!("undefined variable `{name}`")));
        }
        compiled.eval(context).map_err(explained)
    }

    fn template_error(&self, template: &Spanned<String>, error: &minijinja::Error) -> SourceError {
        let (range, mut cause) = engine::locate(error, template.get_ref());
        let Some(range) = range.filter(|_| error.name() == Some(TEMPLATE)) else {
            if let Some((name, line)) = error.name().zip(error.line()) {
                cause = format!("{cause}, at line {line} of the {name}");
            }
            return self.error(template.span(), &cause);
        };
        if error.kind() == ErrorKind::UndefinedError && error.detail().is_none() {
            let used = template.get_ref().get(range.clone()).unwrap_or_default();
            cause = format!("undefined variable in `{used}`");
        }
        let Some(place) = self.in_file(template.span(), template.get_ref(), range) else {
            cause += &format!(", at line {} of the template", error.line().unwrap_or(1));
            return self.error(template.span(), &cause);
        };
        self.error(place, &cause)
    }

    /// Where `part` of the string `value` stands, which is written `at` a place. Escapes in a TOML
    /// string make offsets in its value differ from those in the file, so there may be no answer.
    fn in_file(&self, at: Range<usize>, value: &str, part: Range<usize>) -> Option<Range<usize>> {
        let start = at.start + self.family.source.text()[at].find(value)?;
        Some(start + part.start..start + part.end)
    }

    fn error(&self, place: Range<usize>, message: &str) -> SourceError {
        self.family.source.error(place, self.with_values(message))
    }

    fn with_values(&self, message: &str) -> String {
        match self.parameters.0.is_empty() {
            true => message.to_owned(),
            false => format!("{message} (with {})", self.parameters),
        }
    }
}

fn whole_number(value: &Jinja) -> Option<usize> {
    value.as_usize().filter(|it| value.is_number() && *it >= 1)
}
