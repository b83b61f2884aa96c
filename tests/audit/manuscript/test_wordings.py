"""Short texts on one map. A slip in each is found, and no wording makes a right statement wrong.

The map has the points (1, 0), with the multipliers 1 - h*r and 1 + h*(b - d), and (d/b, r*(b - d)/b^2).
"""

import pytest
from audit.manuscript import papers
from zoo.slips import Paper

HEAD = r"""\newcommand{\ys}{y^*}
\section{The model}
$$x_{n+1}=f(x_n,y_n)=x_n+h(rx_n(1-x_n)-bx_ny_n),\quad y_{n+1}=y_n+h(bx_ny_n-dy_n).$$
\section{Fixed points}
There are the fixed points $E_1=(1,0)$ and $E_2=(x_0,y_0)$, where $x_0=d/b$ and $y_0=r(b-d)/b^2$.
Put $R=b/d$.
\section{Results}
"""


def theorem(text):
    return rf"\begin{{theorem}}{text}\end{{theorem}}" + "\n"


def table(*rows):
    body = "\\\\\n".join(rows)
    return rf"\begin{{table}}\label{{t}}\begin{{tabular}}{{lll}}{body}\\\end{{tabular}}\end{{table}}"


def opened(text, folder):
    (folder / "model.toml").write_text(papers.EULER)
    (folder / "paper.tex").write_text(HEAD + text)
    return Paper(str(folder / "model.toml"), folder / "paper.tex", folder)


SLIPS = {
    "coordinates": ("", "r(b-d)/b^2", "r(b-d)/b"),
    "table": (
        theorem(r"When $h(d-b)<2$, the type of $E_1$ is given in Table~\ref{t}.")
        + table(r"$R<1$ & $hr<2$ & sink", r" & $hr>2$ & saddle", r"\hline $R>1$ & $hr>2$ & source"),
        "& saddle",
        "& source",
    ),
    "types as columns": (
        theorem(table("Point & Sink & Source", "$E_1$ & $R<1$, $hr<2$, $hd<2$ & $R>1$, $hr>2$")),
        "$R>1$, $hr>2$",
        "$R>1$, $hr>1$",
    ),
    "either": (
        theorem(r"$E_1$ is a source if $hr>2$ and either $R>1$ or $h(d-b)>2$."),
        "h(d-b)>2",
        "h(d-b)>1",
    ),
    "a list of values": (
        theorem(r"If $R<1$, then $E_1$ is non-hyperbolic if $h\in\{2/r, 2/(d-b)\}$."),
        "2/(d-b)",
        "2/(d+b)",
    ),
    "a hypothesis before a definition": (
        theorem(r"If $R>1$, put $h_{-}=2/r$. Then $E_1$ is a source if $h>h_{-}$."),
        "h_{-}=2/r",
        "h_{-}=1/r",
    ),
    "a transcritical's reduced map": (
        theorem(r"The map undergoes a transcritical bifurcation at $E_1$ when $b$ passes through $d$.")
        + r"\begin{proof}Let $v=y$ and $b=d+\epsilon$. The map restricted to the centre manifold is"
        + "\n"
        + r"$$v\mapsto v+h\epsilon v-\frac{hd^2}{r}v^2+O(3).$$\end{proof}",
        "{hd^2}",
        "{hd}",
    ),
    "B and C": (
        r"$$B_1(u,v)=-2hru_1v_1-hb(u_1v_2+u_2v_1),\quad B_2(u,v)=hb(u_1v_2+u_2v_1),\quad C_1(u,v,w)=0.$$",
        "-2hru_1",
        "-hru_1",
    ),
    "a macro after a command": (
        r"The Jacobian is $$J=\begin{pmatrix}1-hrx^* & -hbx^*\\ hb\cdot\ys & 1\end{pmatrix}.$$",
        r"hb\cdot",
        r"hd\cdot",
    ),
}


@pytest.mark.parametrize("kind", SLIPS)
def test_a_slip_is_found(kind, tmp_path):
    text, old, new = SLIPS[kind]
    paper = opened(text, tmp_path)
    assert not paper.verdicts(print)["wrong"]
    start = paper.text.index(old)
    assert not paper.missed({0: (start, start + len(old), new)})


#: Each would be false without its first words, or if a name were taken to be defined anew.
RIGHT = {
    "an unread case": theorem(r"Consider only $R>1$. Then $E_1$ is a source if $hr>2$."),
    "a threshold": theorem(r"Put $R_c=1-2/(hd)$. Two curves meet, so $R=R_c$.")
    + theorem(r"$E_1$ is a saddle if $R<1$, $hr>2$ and $hd<2$."),
    "a label between its rows": theorem(
        table(" & $hr<2$ & saddle", "$R>1$ & $hr>2$ & source").replace(r"\label", "$E_1$ \\\\ \\label")
    ),
    "an orbit's stability": theorem(
        r"Near $E_1$, the 2-cycle is stable when $R<1$ and $hd<2$, and unstable when $hr<2$."
    ),
}


@pytest.mark.parametrize("kind", RIGHT)
def test_what_is_right_is_not_accused(kind, tmp_path):
    assert not opened(RIGHT[kind], tmp_path).verdicts(print)["wrong"]
