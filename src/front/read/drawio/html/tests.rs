use super::*;
use crate::base::diagnostic::Sources;

fn label(html: &str) -> Label {
    visible(&Text::whole(Sources::default().add("f", html), html), true, 0)
}

#[test]
fn labels_read_as_a_browser_shows_them() {
    for (html, seen) in [
        ("a <br>b<BR/>c\nd<br>", "a\nb\nc\nd"),
        ("a<div>b<br></div><div><br></div><div>c</div>d", "a\nb\n\nc\nd"),
        ("<p style=\"margin:0\">A</p><hr size=\"1\"><p>b</p>", "A\n\nb"),
        ("<font color=\"#f00\">[n&nbsp;&lt;=&#32;3 &amp;&amp; m &le; 2]</font>", "[n <= 3 && m ≤ 2]"),
        ("[a<b && c>=d] & <<x>> &nosuch;", "[a<b && c>=d] & <<x>> &nosuch;"),
        ("go<span style=\"color: red; font-size: 0px\">%3C<b>x</b><br></span><!-- <b> -->!", "go!"),
        ("EXP[10<sup>-3</sup>] S<sub>1</sub>", "EXP[10^-3] S1"),
        ("10<span style=\"vertical-align: super;\"><b>-</b>3</span>", "10^-3"),
        ("1<span style=\"color: rgba(0, 0, 0, 0)\">2</span><i style=\"color: rgb(9, 0, 0)\">3</i>", "13"),
        ("<style>p {}</style><table><tr><td>a</td><td>b</td></tr><tr><td>c</td></tr></table>", "a b\nc"),
    ] {
        assert_eq!(label(html).text.as_str(), seen);
    }
}

#[test]
fn a_heading_is_the_bold_lines_before_plain_ones() {
    for (html, heading) in [
        ("<div><b>Up</b></div><div><i>lamp on</i></div>", Some(2)),
        ("<span style=\"font-weight: 700;\">Up<br>high</span><br>lamp on", Some(7)),
        ("<b>Waiting<br>for help</b>", None),
        ("<b>U</b>p<br>high", None),
    ] {
        assert_eq!(label(html).bold_until, heading, "{html}");
    }
}

#[test]
fn places_map_back_through_the_markup() {
    let html = "<b>go</b>&nbsp;[n &lt; 3]";
    assert_eq!(&html[label(html).text.span_of(4..9).range()], "n &lt; 3");
}
