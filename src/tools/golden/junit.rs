//! Findings as JUnit XML, with a test case for each golden file.

use super::{Finding, Status, describe};

/// After blessing, only a broken fixture still fails.
pub(crate) fn junit(findings: &[Finding], root: &str, is_blessed: bool) -> String {
    let (mut cases, mut failures, mut errors) = (String::new(), 0, 0);
    for finding in findings {
        let problem = match finding.status {
            Status::Broken(_) => Some(("error", &mut errors)),
            _ if finding.status.passes() => None,
            _ => (!is_blessed).then_some(("failure", &mut failures)),
        };
        cases += &format!("    <testcase classname=\"golden\" name=\"{}\"", escaped(&finding.path));
        let Some((element, count)) = problem else {
            cases += "/>\n";
            continue;
        };
        *count += 1;
        let word = finding.status.word();
        let message = match &finding.status {
            Status::Changed { verdict: Some(verdict), .. } => format!("{word}: {}", verdict.name()),
            _ => word.to_owned(),
        };
        let text = escaped(&describe(finding, root, false));
        cases +=
            &format!(">\n      <{element} type=\"{word}\" message=\"{message}\">{text}</{element}>\n    </testcase>\n");
    }
    let counts = format!("tests=\"{}\" failures=\"{failures}\" errors=\"{errors}\"", findings.len());
    format!(
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {counts}>\n  \
         <testsuite name=\"stochart golden\" {counts}>\n{cases}  </testsuite>\n</testsuites>\n"
    )
}

/// XML has no way to write most control codes, so they become U+FFFD.
fn escaped(text: &str) -> String {
    let is_illegal = |c: char| (c < ' ' && c != '\n' && c != '\t') || matches!(c, '\u{fffe}' | '\u{ffff}');
    quick_xml::escape::escape(text.replace(is_illegal, "\u{fffd}")).into_owned()
}
